"""A segment's figures are worked through step by step, so that a reviewer can check them with a calculator."""

import math
from collections.abc import Mapping

import numpy as np

from routerisk.builder.rescoring import method_of, scenario_fatalities_by_period
from routerisk.compute.arrays import Array
from routerisk.frequency.rate_tables import ROAD_TYPE_ROWS, road_type_rows
from routerisk.network.graph.class_reasons import explain_class
from routerisk.network.graph.links import NOUNS
from routerisk.report.html.document import Part
from routerisk.report.text.blocks import Row, Table, table
from routerisk.risk.road_users.results import RoadUserRisk
from routerisk.schemas.study import TransCargo
from routerisk.storage.data import NetworkData, StudyData

_LINK_TABLE = "the link table"

Step = tuple[str, float, str]
"""A step of a worked example has a label, a figure, and where that comes from."""


def format_precisely(value: float) -> str:
    """Return a figure to four significant digits, so that products of such figures can be checked to three."""
    if abs(value) >= 1000 or value == 0:
        return f"{value:,.0f}"
    if abs(value) >= 0.01:
        return f"{value:.4g}"
    return f"{value:.3e}"


def one_transport_example(
    study: StudyData, network: NetworkData, segment: int, cargo: int, day_share: float
) -> list[Part]:
    """Return the steps to the expected fatalities of one transport, and then their parts by scenario.

    A link table has no scenarios. Nothing is returned if the cargo cannot be released on this segment.
    """
    if not network.risk.release_probability[cargo, segment]:
        return []
    parts: list[Part] = [_one_transport_table(network, segment, cargo, day_share)]
    if network.on_map:
        parts.append(_usual_scenarios_table(study, network, segment, cargo, day_share))
    return parts


def _row_of_rates(network: NetworkData, segment: int) -> str:
    """Return the row of the study's table of rates that a segment takes, with the reason for a road's class."""
    if network.rate_tables[0] in network.parameters.rates.table:
        return f"the road type {ROAD_TYPE_ROWS[road_type_rows(network.segments)[segment]]}"
    return f"the class {explain_class(network.segments, segment)}"


def steps_table(network: NetworkData, segment: int, cargo: int, death_steps: list[Step]) -> Table:
    """Return the steps to the chance of a release on a segment, and then `death_steps`, whose last is a factor."""
    risk = network.risk
    segments = network.segments
    link = segments.link[segment]
    cargo_name = risk.cargoes[cargo]
    length_km = segments.length_m[segment] / 1000
    accident = risk.accident_probability[segment]
    release = risk.release_probability[cargo, segment]
    rate_origin = _LINK_TABLE
    outflow_origin = _LINK_TABLE
    if network.on_map:
        rate_origin = f"the table “{network.rate_tables[0]}”, for {_row_of_rates(network, segment)}"
        outflow_origin = f"the table “{network.rate_tables[0]}”, for {cargo_name} on such a {NOUNS[network.mode]}"
    if not np.isnan(segments.given_rate[segment]):
        rate_origin = "your own rate"
    _, mean_deaths, _ = death_steps[-1]
    steps = [
        ("Length, km", length_km, network.links.source_id(link)),
        ("× accidents per km", accident / length_km, rate_origin),
        ("× chance of an outflow", release / accident, outflow_origin),
        ("= chance of a release", release, ""),
        *death_steps,
        ("= expected fatalities", release * mean_deaths, "of one transport on this segment"),
    ]
    title = f"One transport of {cargo_name} on segment {network.first_id + segment}, {network.links.name(link)}"
    rows = [[step, format_precisely(value), origin] for step, value, origin in steps]
    return table(title, ["Step", ">Figure", "From"], rows)


def _one_transport_table(network: NetworkData, segment: int, cargo: int, day_share: float) -> Table:
    risk = network.risk
    segments = network.segments
    release = risk.release_probability[cargo, segment]
    deaths_by_day, deaths_by_night = risk.fatalities[cargo, :, segment] / release
    with_road_users = network.everyone.fatalities[cargo, :, segment] / release
    mean_deaths = with_road_users @ [day_share, 1 - day_share]

    deaths_origin = _LINK_TABLE
    if network.on_map:
        people_by_day, people_by_night = risk.people_in_reach[cargo, :, segment]
        deaths_origin = (
            f"people within {risk.reach_m[cargo]:.0f} m: {people_by_day:,.0f} by day and "
            f"{people_by_night:,.0f} by night"
        )

    night_origin = ""
    if network.counts_road_users:
        deaths_origin = (
            f"{_two_groups(deaths_by_day, with_road_users[0])}; {deaths_origin}; "
            f"{segments.vehicles_per_day[segment]:,.0f} vehicles a day"
        )
        night_origin = _two_groups(deaths_by_night, with_road_users[1])

    steps = [
        ("Deaths per release, by day", with_road_users[0], deaths_origin),
        ("Deaths per release, by night", with_road_users[1], night_origin),
        ("× their mean", mean_deaths, f"{day_share:.0%} of the transports move by day"),
    ]
    return steps_table(network, segment, cargo, steps)


def _two_groups(neighbours: float, everyone: float) -> str:
    return (
        f"{format_precisely(neighbours)} beside the road + {format_precisely(everyone - neighbours)} in other vehicles"
    )


def _usual_scenarios_table(study: StudyData, network: NetworkData, segment: int, cargo: int, day_share: float) -> Table:
    """Return the table of scenarios for transports of which `day_share` move by day."""
    risk = network.risk
    title = f"The deaths per release, by scenario, with {day_share:.0%} by day"
    if math.isclose(day_share, risk.period_share[0], abs_tol=1e-4):
        fatalities = network.everyone.scenario_fatalities(segment) / risk.release_probability[cargo, segment]
        deaths = {
            name: float(fatalities[index])
            for index, (of, name) in enumerate(risk.scenarios)
            if of == risk.cargoes[cargo]
        }
        return scenarios_table(study, network, cargo, deaths, title)
    weights = np.array([day_share, 1 - day_share])
    deaths = neighbours_by_scenario(study, network, segment, cargo, weights)
    if network.road_users:
        for period, weight in enumerate(weights):
            add_road_users(deaths, network, segment, network.road_users.in_period(risk.cargoes[cargo], period), weight)
    return scenarios_table(study, network, cargo, deaths, title)


def neighbours_by_scenario(
    study: StudyData, network: NetworkData, segment: int, cargo: int, weights: Array
) -> dict[str, float]:
    """Return the neighbours' deaths per release by scenario, with these weights on the day and the night."""
    fatalities = scenario_fatalities_by_period(study, network, segment, weights)
    release = network.risk.release_probability[cargo, segment]
    return {name: deaths / release for (of, name), deaths in fatalities.items() if of == network.risk.cargoes[cargo]}


def add_road_users(
    deaths: dict[str, float], network: NetworkData, segment: int, road_users: RoadUserRisk, weight: float
) -> None:
    """Add a share of the road users' deaths per release to those of each scenario."""
    if network.road_users:
        for name, by_kind in road_users.by_scenario.items():
            deaths[name] = deaths.get(name, 0) + weight * float(by_kind[network.road_users.kind[segment]])


def scenarios_table(
    study: StudyData, network: NetworkData, cargo: int, deaths: Mapping[str, float], title: str
) -> Table:
    """Return a table of what each of a cargo's scenarios adds to its deaths per release."""
    scenarios = method_of(study, network).scenarios
    chances = {one.name: one.probability for one in scenarios if one.cargo == network.risk.cargoes[cargo]}
    rows = [
        [name, *map(format_precisely, (chances[name], part / chances[name], part))]
        for name, part in deaths.items()
        if chances[name]
    ]
    rows.append(["In all", "", "", format_precisely(sum(deaths.values()))])
    headings = ["Scenario", ">Chance, from the event tree", ">× mean deaths, over the weather", ">= deaths per release"]
    return table(title, headings, rows)


def yearly_fatalities_example(
    study: StudyData, network: NetworkData, segment: int, per_km_year: float, only_cargo: str | None
) -> list[Part]:
    """Return the steps from one transport of the worst cargo to a hotspot's expected fatalities per km and year."""
    flows = network.map.yearly.by_period[..., segment] * _is_counted(network, only_cargo)[:, None]
    transports = flows.sum(axis=1)
    per_year = (flows * network.everyone.fatalities[..., segment]).sum(axis=1)
    rows = []
    for cargo in np.flatnonzero(transports).tolist():
        figures = (per_year[cargo] / transports[cargo], transports[cargo], per_year[cargo])
        rows.append([network.risk.cargoes[cargo], *map(format_precisely, figures)])
    rows.append(["In all", "", "", format_precisely(per_year.sum())])
    worst_cargo = int(per_year.argmax())
    day_share = flows[worst_cargo, 0] / transports[worst_cargo]
    return [
        f"The figure is the first place's expected fatalities, {format_precisely(per_km_year)} per km and year.",
        *one_transport_example(study, network, segment, worst_cargo, day_share),
        table("A year on that segment", ["Cargo", ">One transport", ">× transports a year", ">= a year"], rows),
        _per_km_text(network, segment, per_km_year),
    ]


def _is_counted(network: NetworkData, only_cargo: str | None) -> Array:
    """Return, by cargo, whether it is the one that is ranked. With none, all are."""
    return np.array([only_cargo in (None, cargo) for cargo in network.risk.cargoes])


def nature_example(network: NetworkData, segment: int, per_km_year: float, only_cargo: str | None) -> list[Part]:
    """Return the steps to a hotspot's harm to nature per km and year."""
    flows = network.map.yearly.flows[:, segment] * _is_counted(network, only_cargo)
    release = network.risk.release_probability[:, segment]
    harm = network.map.harm.by_effect[..., segment].sum(axis=1, dtype=float)  # This is per transport, by cargo.
    rows = []
    for cargo in np.flatnonzero(flows * harm).tolist():
        figures = (flows[cargo], release[cargo], harm[cargo] / release[cargo], flows[cargo] * harm[cargo])
        rows.append([network.risk.cargoes[cargo], *map(format_precisely, figures)])
    rows.append(["In all", "", "", "", format_precisely(flows @ harm)])
    headings = ["Cargo", ">Transports a year", ">× chance of a release", ">× weighted m² harmed by one", ">= a year"]
    return [
        f"The figure is the first place's harm to nature, {format_precisely(per_km_year)} weighted m² per km and year.",
        table(f"A year on segment {network.first_id + segment}", headings, rows),
        _per_km_text(network, segment, per_km_year),
    ]


def _per_km_text(network: NetworkData, segment: int, per_km: float) -> str:
    """Return the sentence that turns a segment's yearly figure into that of a kilometre of the whole line."""
    text = f"Divided by its {format_precisely(network.segments.length_m[segment] / 1000)} km"
    flow_share = network.segments.flow_share[segment]
    if flow_share < 1:
        text += f", and by the {flow_share:.0%} of the line's flow that this side carries"
    return f"{text}, that is {format_precisely(per_km)}."


def trans_example(network: NetworkData, segment: int, score: int) -> list[Part]:
    """Return the steps from a hotspot's criteria to its TRANS `score`, which is that of all cargoes or of one."""
    profile = network.trans_profile(segment)
    criteria_rows = [
        [name.replace("_", " "), f"{criterion.class_}: {criterion.meaning}", criterion.origin, f"{criterion.score:g}"]
        for name, criterion in profile.criteria.items()
    ]
    criteria_rows.append(["In all", "", "", f"{profile.criteria_score:g}"])
    grade_headings = [
        "Category",
        "Volume",
        ">Likelihood score",
        ">Its grade",
        ">People per km",
        ">Consequence grade",
        ">Product",
    ]
    grade_rows = [_grade_row(category, grades) for category, grades in profile.cargo.items()]
    grade_rows.append(["In all", "", "", "", "", "", profile.score])
    opening = f"The figure is the first place's TRANS score, {score}."
    if score != profile.score:
        opening += " It counts the ranked cargo alone, where the last table shows all that pass."
    return [
        opening,
        table("Its criteria", ["Criterion", "Class", "From", ">Score"], criteria_rows),
        table("That sum is weighted by each category's volume, and graded", grade_headings, grade_rows),
    ]


def _grade_row(category: str, grades: TransCargo) -> Row:
    return [
        category,
        grades.volume_class or "none",
        f"{grades.likelihood_score:g}",
        grades.likelihood_grade,
        f"{grades.people_per_km:,.0f}",
        grades.consequence_grade,
        grades.likelihood_grade * grades.consequence_grade,
    ]
