"""Recommendations and what-ifs are shown as sentences and tables."""

from collections.abc import Iterator
from itertools import zip_longest

from routerisk.exposure.town_finder import with_town
from routerisk.report.text import losers
from routerisk.report.text.blocks import Block, Row, Table, continuing, format_figure, table
from routerisk.routing.comparison import table_title
from routerisk.schemas.decisions import (
    CapCost,
    Closure,
    Decision,
    District,
    Recommendation,
    RecommendedNetwork,
    RecommendedRoad,
    Reroute,
    Step,
    Sureness,
    TransDifference,
    WhatIf,
)
from routerisk.schemas.study import Hotspot, TransCargo

_MOST_ROWS = 10
_MOST_ROADS = 20


def recommendation(answer: Recommendation) -> Iterator[Block]:
    """Describe a recommendation: the finding in plain words, and then its results."""
    yield from _finding(answer)
    yield from recommendation_results(answer)


def what_if(answer: WhatIf) -> Iterator[Block]:
    """Describe a what-if: what is tried and the finding in plain words, and then its results."""
    yield f"\nWhat if: {'; '.join(continuing(change.description) for change in answer.changes)}."
    yield from _finding(answer)
    yield from what_if_results(answer)


def _finding(answer: Decision) -> Iterator[Block]:
    for paragraph in answer.paragraphs:
        yield f"\n{paragraph}"
    if answer.reroutes:
        passing = sum(reroute.passes for reroute in answer.reroutes)
        yield (
            f"\nThe US federal test asks whether a reroute is enough safer for its length. "
            f"Reroutes that pass it: {passing:,} of {len(answer.reroutes):,}."
        )


def _losers_and_gainers(answer: Decision) -> Iterator[Block]:
    if answer.losers_and_gainers:
        yield from losers.tables(answer.losers_and_gainers)


def recommendation_results(answer: Recommendation) -> Iterator[Block]:
    """Describe the closures or the roads that are recommended, and what they gain."""
    if answer.closures:
        rows = [_closure_row(closure) for closure in answer.closures]
        yield table("Closures", ["Road", "Where", ">Helps in"], rows)
    yield from _losers_and_gainers(answer)
    if answer.steps:
        yield _steps_table(answer.steps)
    for network in answer.networks:
        yield _network_table(network)
    yield _reference_table(answer)
    if answer.cap:
        yield _cap_text(answer.cap)
    yield from _before_and_after(answer)
    if answer.hotspots_per_transport:
        rows = [
            [spot.rank, with_town(spot.name, spot.town), format_figure(spot.expected_fatalities_per_transport_km)]
            for spot in answer.hotspots_per_transport
        ]
        yield table("The worst places per transport, whatever the flows", [">", "Place", ">Fatalities per km"], rows)


def what_if_results(answer: WhatIf) -> Iterator[Block]:
    """Describe the changes of a what-if, and what they do to the risks and the TRANS grades."""
    rows = [["-", " ".join([f"{change.description}.", *change.notes])] for change in answer.changes]
    yield table(answer.name, [], rows)
    yield from _losers_and_gainers(answer)
    yield from _before_and_after(answer)
    if answer.trans:
        yield table(
            "TRANS, at the segment of each road that moves most",
            ["Road", ">Criteria", "Likelihood score (grade)", "Consequence grade", ">Score"],
            [_trans_row(difference) for difference in answer.trans[:_MOST_ROWS]],
        )


def _closure_row(closure: Closure) -> Row:
    where = "-"
    if closure.lat is not None:
        where = f"{closure.lat:.5f},{closure.lon:.5f}"
    return [closure.name, where, f"{closure.holds:.0%} of draws"]


def _steps_table(steps: list[Step]) -> Table:
    without_closures = steps[0].expected_fatalities_per_year
    rows = [
        [
            step.most_closures,
            format_figure(step.expected_fatalities_per_year),
            _format_change(without_closures, step.expected_fatalities_per_year),
            format_figure(step.hours_per_year),
            "\n".join(step.closures) or "-",
            _optimality(step),
        ]
        for step in steps
    ]
    headings = [">At most", ">Fatalities a year", ">Change", ">Hours a year", "Closed", "The best?"]
    return table("The gain for each number of closures", headings, rows)


def _optimality(step: Step) -> str:
    if not step.meets_caps:
        return "over the cap"
    if step.optimality_gap:
        return f"within {step.optimality_gap:.1%}"
    return "proved"


def _network_table(network: RecommendedNetwork) -> Table:
    title = f"Roads for {network.cargo}: {network.length_km:,.1f} km ({network.unmerged_length_km:,.1f} km unmerged)"
    rows = [_road_row(road) for road in network.roads]
    return table(title, ["Road", ">km", ">Trips a year"], _truncate(rows, _MOST_ROADS))


def _road_row(road: RecommendedRoad) -> Row:
    name = road.name
    if road.access_only:
        name += " (access only)"
    return [name, f"{road.length_m / 1000:,.1f}", format_figure(road.trips_per_year)]


def _reference_table(answer: Recommendation) -> Table:
    """Return a table of what other ways of driving would give, against the present risk."""
    present = answer.before.expected_fatalities_per_year
    references = {
        "The floor: if every haulier took the least-risk route": answer.floor_fatalities_per_year,
        "If each trip kept its own recommended route": answer.unmerged_fatalities_per_year,
        "If they took the fastest way on these roads": answer.fastest_within_fatalities_per_year,
    }
    if answer.cap:
        references["Without the cap"] = answer.cap.uncapped_fatalities_per_year
    rows = [
        [label, format_figure(fatalities), _format_change(present, fatalities)]
        for label, fatalities in references.items()
        if fatalities is not None
    ]
    return table("Fatalities a year, for comparison", [], rows)


def _cap_text(cap: CapCost) -> str:
    if not cap.binding:
        return "The cap is met at no cost."
    cost = format_figure(cap.extra_fatalities_per_year)
    return f"The cap costs {cost} expected fatalities a year. It binds in {'; '.join(cap.binding)}."


def _trans_row(difference: TransDifference) -> Row:
    """Return a road's TRANS scores, each as it changes. A new road has only those afterwards."""
    after = difference.after
    before = difference.before or after
    likelihoods = []
    consequences = []
    for category, new in after.cargo.items():
        old = before.cargo[category]
        if old.likelihood_score or new.likelihood_score:
            likelihoods.append(f"{category}: {_old_to_new(_likelihood(old), _likelihood(new))}")
            consequences.append(_old_to_new(old.consequence_grade, new.consequence_grade))
    return [
        difference.name,
        _old_to_new(f"{before.criteria_score:.1f}", f"{after.criteria_score:.1f}"),
        "\n".join(likelihoods) or "no transports",
        "\n".join(consequences),
        _old_to_new(before.score, after.score),
    ]


def _likelihood(grades: TransCargo) -> str:
    return f"{grades.likelihood_score:.1f} ({grades.likelihood_grade})"


def _old_to_new(old: object, new: object) -> str:
    if old == new:
        return str(new)
    return f"{old} to {new}"


def _before_and_after(answer: Decision) -> Iterator[Block]:
    """Describe what every decision has: its figures, how sure they are, who bears the risk, and the worst places."""
    rows = [
        [name, format_figure(before), format_figure(after), _format_change(before, after)]
        for name, before, after in answer.figures()
    ]
    yield table("Before and after", ["", ">Before", ">After", ">Change"], rows)
    if len(answer.risk_reduction_by_rates) > 1:
        yield _rates_table(answer)
        yield "The tables differ widely in level, so compare their changes. All other figures are by the first."
    if answer.sureness and answer.difference:
        yield _sureness_text(answer.sureness, answer)
    changed_districts = [district for district in answer.districts if district.trend != "stays"]
    if changed_districts:
        yield _districts_table(changed_districts)
    if answer.reroutes:
        yield _reroutes_table(answer.reroutes)
    if answer.before.hotspots or answer.after.hotspots:
        yield _hotspots_table(answer)


def _rates_table(answer: Decision) -> Table:
    rows = []
    for name, before in answer.before.expected_fatalities_by_rates.items():
        after = answer.after.expected_fatalities_by_rates[name]
        rows.append(
            [f"By {table_title(name)}", format_figure(before), format_figure(after), _format_change(before, after)]
        )
    return table("Fatalities a year, by each table of accident rates", ["", ">Before", ">After", ">Change"], rows)


def what_is_drawn(answer: Decision) -> str:
    """Return words for the values that the draws of a decision vary."""
    if len(answer.risk_reduction_by_rates) > 1:
        return "the flows, the people, the accident rates and the table that they come from"
    return "the flows, the people and the accident rates"


def _sureness_text(sureness: Sureness, answer: Decision) -> str:
    text = (
        f"\nHow sure: over {sureness.draws} draws of {what_is_drawn(answer)}, the risk falls in "
        f"{sureness.helps:.0%}. In nine draws of ten, it changes by {-sureness.most_reduction:+.0%} to "
        f"{-sureness.least_reduction:+.0%}."
    )
    if sureness.stays_best is not None:
        text += f" It beats every runner-up in {sureness.stays_best:.0%}."
    return text


def _districts_table(districts: list[District]) -> Table:
    """Return a table of the districts, or of those that lose and gain most. The greatest loser comes first."""
    shown = districts
    if len(districts) > _MOST_ROWS:
        half = _MOST_ROWS // 2
        shown = districts[:half] + districts[-half:]
    rows = [
        [
            district.name,
            f"{district.people.day:,.0f}",
            f"{district.people.night:,.0f}",
            format_figure(district.before),
            format_figure(district.after),
            _format_change(district.before, district.after),
        ]
        for district in shown
    ]
    return table(
        "Districts, with each one's losers set off against its gainers",
        ["District", ">People by day", ">By night", ">Fatalities a year", ">After", ">Change"],
        rows,
    )


def _reroutes_table(reroutes: list[Reroute]) -> Table:
    passing = sum(reroute.passes for reroute in reroutes)
    return table(
        f"The test of 49 CFR 397.71(b)(4): {passing} of {len(reroutes)} reroutes pass",
        ["Reroute", "By", ">A year", ">Risk\nratio", ">km over the\nmost direct", ">Allowed\nkm", ""],
        _truncate([_reroute_row(reroute) for reroute in reroutes], _MOST_ROWS),
    )


def _reroute_row(reroute: Reroute) -> Row:
    allowed_km = f"{reroute.allowed_km:.1f}"
    if reroute.passes and reroute.deviation_km > reroute.allowed_km:  # Its ratio of risks decides by itself.
        allowed_km = "any"
    return [
        reroute.name,
        ", ".join(reroute.takes[:2]),
        format_figure(reroute.trips_per_year),
        format_figure(reroute.ratio),
        f"{reroute.deviation_km:z.1f}",
        allowed_km,
        "passes" if reroute.passes else "fails",
    ]


def _hotspots_table(answer: Decision) -> Table:
    headings = [">", "Before", ">", "After", ">"]
    if answer.sureness:
        headings.append(">Holds")
    rows = []
    for rank, (before, after) in enumerate(zip_longest(answer.before.hotspots, answer.after.hotspots), 1):
        row = [rank, *_hotspot_cells(before), *_hotspot_cells(after)]
        if answer.sureness:
            row.append(f"{after.holds or 0:.0%}" if after else "")
        rows.append(row)
    return table("The worst places, in fatalities per km and year", headings, rows)


def _hotspot_cells(spot: Hotspot | None) -> list[str]:
    if spot is None:
        return ["", ""]
    return [with_town(spot.name, spot.town), format_figure(spot.expected_fatalities_per_km_year)]


def _truncate(rows: list[Row], most: int) -> list[Row]:
    """Return at most so many rows, and one that says how many are left out."""
    if len(rows) <= most:
        return rows
    return [*rows[:most], [f"and {len(rows) - most} more, which the exported tables list"]]


def _format_change(before: float, after: float) -> str:
    """Return a change in per cent. It is a dash if there is none, and "new" if there was next to nothing before."""
    if abs(after - before) <= 1e-6 * before:
        return "-"
    if after >= 100 * before:
        return "new"
    return f"{after / before - 1:+,.1%}"
