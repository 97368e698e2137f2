"""A study's totals, its hotspots and the risk at a point are shown as a finding, and then as tables."""

from collections.abc import Iterator, Sequence

from routerisk.exposure.town_finder import with_town
from routerisk.regulations.countries import Locale, country_name
from routerisk.report.text import leads
from routerisk.report.text.blocks import Block, Row, Table, format_figure, format_verdict, table
from routerisk.report.text.inputs import inputs_table
from routerisk.report.text.segments import describe_segment, format_groups, format_verdicts
from routerisk.schemas.criteria import Verdict, set_label
from routerisk.schemas.study import Hotspot, Hotspots, Inspection, PlaceTotal, Population, StudySummary, YearlyResults
from routerisk.wording import chance_a_year

RANKING_NAMES = {
    "transport": "expected fatalities per transport",
    "qra": "expected fatalities",
    "trans": "TRANS score",
    "environment": "harm to nature",
}
_CONTOUR_BY_MODE = 1e-7  # The table of modes gives the area within this contour of individual risk.

_LONG_STRETCH_M = 300
_ORIGINS_OF_TOTALS = {"map": "the map", "user": "you"}
_EXTENTS_OF_TOTALS = {"outline": "in its outline", "point": "round its point", "map": "on the whole map"}


def summary(study: StudySummary) -> Iterator[Block]:
    """Describe a study's totals, its inputs and the credit for its map. The finding comes first."""
    if study.bounds:
        yield leads.study_lead(study)
        yield from leads.study_verdicts(study)
    yield from describe_totals(study)
    yield inputs_table(study.inputs)
    if study.credit:
        yield f"\nMap: {study.credit}"


def describe_totals(study: StudySummary) -> Iterator[Block]:
    """Describe a study's network, people, risks and verdicts. A link table has only its network."""
    yield _overview_table(study)
    if study.bounds:
        if study.people.totals:
            yield _known_totals_table(study.people.totals)
        yield _modes_table(study)
        yield _contours_table(study)
        yield _verdicts_table(study)
        yield from _societal_notes(study)


def _event_rows(people: Population) -> list[list[str]]:
    """Return a row on the event places, if there are any."""
    if not people.event_places:
        return []
    largest = max(people.event_places, key=lambda place: place.people)
    crowd = f"{largest.people:,.0f} people for {largest.hours_per_year:,.0f} hours a year"
    return [["Event places", f"{len(people.event_places):,}, the largest being {largest.name}, with {crowd}"]]


def _overview_table(study: StudySummary) -> Table:
    length_km = sum(results.length_km for results in study.modes.values())
    rows = [["Network", f"{length_km:,.1f} km in {study.segments:,} segments"]]
    rows.append(["Country", _country_and_clocks(study)])
    if study.bounds:
        people = study.people
        counts = f"{format_figure(people.day)} by day, {format_figure(people.night)} by night"
        if people.residents is not None:
            counts = f"{format_figure(people.residents)} residents; {counts}"
        bases = ", ".join(f"{format_figure(count.night)} from {basis}" for basis, count in people.by_basis.items())
        places = ", ".join(f"{kind} {count}" for kind, count in study.vulnerable_places.items())
        nature = ", ".join(f"{kind} {format_figure(km2)}" for kind, km2 in study.receptors_km2.items())
        fatalities = f"{format_figure(study.expected_fatalities_per_year)} a year"
        if study.expected_fatalities_per_year is None:
            fatalities = "not known, with no mapped people"
        elif not people.day + people.night:
            fatalities += ", among road users alone"
        if study.flows_assumed and study.expected_fatalities_per_year is not None:
            fatalities += ", on assumed flows"
        rows += [
            ["People", f"{counts} ({bases or 'none'})"],
            *_event_rows(people),
            ["Places", places or "none mapped"],
            ["Nature, km²", nature or "not assessed"],
            ["Expected fatalities", fatalities],
        ]
        if format_groups(study.expected_fatalities_by_group):
            rows.append(["Who bears them", format_groups(study.expected_fatalities_by_group)])
        elif "road" in study.modes and not study.road_users_counted:
            rows.append(["Road users", "not counted"])
        if "road" in study.modes:
            rows.append(["Accident rates", f"the table “{study.rates}”, on roads"])
    return table(f"{study.name}, by {study.method}", [], rows)


def _known_totals_table(totals: Sequence[PlaceTotal]) -> Table:
    rows = []
    for place in totals:
        rows.append(
            [
                place.name,
                f"{_ORIGINS_OF_TOTALS[place.origin]}, {_EXTENTS_OF_TOTALS[place.extent]}",
                f"{place.total:,.0f}",
                f"{place.in_smaller_places:,.0f}",
                f"{place.estimate:,.0f}",
                "none" if place.factor is None else f"{place.factor:.2f}",
            ]
        )
    headings = ["Place", "From", ">Total", ">Of them in\nother rows", ">Estimate\nfor the rest", ">Factor"]
    return table("Residents, scaled to known totals", headings, rows)


def _country_and_clocks(study: StudySummary) -> str:
    if study.country is None:
        return "none, so no national rules are applied"
    name = country_name(Locale(study.country))
    return f"{name} ({study.country}), on the time of {study.time_zone or 'no known zone'}"


def _modes_table(study: StudySummary) -> Table:
    headings = [
        "Mode",
        ">km",
        ">Fatalities\na year",
        ">Harm to nature,\nweighted m² a year",
        ">km² with an individual\nrisk of 1e-7 or more",
    ]
    rows = [_mode_row(mode, results.length_km, results) for mode, results in study.modes.items()]
    if len(rows) > 1:
        rows.append(_mode_row("all together", sum(results.length_km for results in study.modes.values()), study))
    return table("By mode, each alone", headings, rows)


def _mode_row(name: str, length_km: float, results: YearlyResults) -> Row:
    row: Row = [
        name,
        f"{length_km:,.1f}",
        format_figure(results.expected_fatalities_per_year),
        format_figure(results.expected_harm_m2_per_year),
    ]
    for contour in results.contours:
        if contour.individual_risk_per_year == _CONTOUR_BY_MODE:
            row.append(f"{contour.area_km2:.2f}")
    return row


def _contours_table(study: StudySummary) -> Table:
    rows = [
        [
            chance_a_year(contour.individual_risk_per_year, figure=True),
            f"{contour.area_km2:.2f}",
            f"{contour.people_inside.day:,.0f}",
            f"{contour.people_inside.night:,.0f}",
        ]
        for contour in study.contours
    ]
    headings = ["At least", ">Area, km²", ">People by day", ">People by night"]
    return table("Individual risk, from all modes together", headings, rows)


def _societal_notes(study: StudySummary) -> Iterator[str]:
    """Yield what must be said beside each set's verdict on societal risk."""
    if study.judged_by is None:
        return
    for criteria in (study.judged_by, *study.judged_by.others):
        if criteria.societal_note:
            yield f"In {criteria.title}, the line for societal risk is {criteria.societal_note}."


def _criteria_label(study: StudySummary, name: str) -> str:
    """Return a criteria set's name with its caveats. One that the study is not judged by is marked so."""
    if study.judged_by is None:
        return set_label(name)
    label = study.judged_by.label("individual", name)
    if name != study.judged_by.name:
        label += ", for comparison"
    return label


def _verdicts_table(study: StudySummary) -> Table:
    rows = [
        [
            _criteria_label(study, criteria_set),
            format_verdict(acceptance.individual),
            format_verdict(acceptance.societal),
            format_figure(acceptance.length_km.get("alarp")),
            format_figure(acceptance.length_km.get("intolerable")),
        ]
        for criteria_set, acceptance in study.acceptance.items()
    ]
    headings = ["Criteria", "Individual risk", "Societal risk", ">Societal:\nALARP, km", ">Societal:\nintolerable, km"]
    title = "Verdicts, on all modes together"
    if study.road_users_counted:
        title += ", for the people beside them"
    return table(title, headings, rows)


def hotspots(answer: Hotspots) -> Iterator[Block]:
    """Say which place is the worst and what the list covers, and then list the places."""
    yield leads.ranking_lead(answer)
    yield from leads.ranking_verdicts(answer)
    yield leads.ranking_scope(answer)
    yield from list_hotspots(answer)


def list_hotspots(answer: Hotspots) -> Iterator[Block]:
    """List the worst places, each with its cause."""
    if not answer.hotspots:
        return
    fatalities_heading = ">Fatalities\nper km-year"
    if answer.by == "transport":
        fatalities_heading = ">Fatalities per\ntransport-km"
    headings = [
        ">",
        "Place",
        fatalities_heading,
        ">Nature, m²\nper km-year",
        ">TRANS",
        "Cause, and the societal risk of its kilometre",
    ]
    title = f"The worst places by {RANKING_NAMES[answer.by]}: {', '.join(answer.modes)}"
    if answer.cargo:
        title += f"; {answer.cargo}"
    yield table(
        title,
        headings,
        [_hotspot_row(spot, leads.verdict_on_place(answer, spot)) for spot in answer.hotspots],
        spaced=True,
    )
    if any(spot.expected_fatalities_by_group.road_users for spot in answer.hotspots):
        yield "The fatalities count everyone. The verdicts and TRANS count only the people beside the line."
    if answer.by == "transport":
        yield "Harm to nature, TRANS and the verdicts are those of all the cargoes that pass there now."
    elif answer.cargo:
        yield f"The figures are for {answer.cargo} alone, but the verdicts are on all cargoes together."
        for cargo, category in answer.trans_stand_ins.items():
            yield f"TRANS has no category for {cargo}, so its column shows the score of {category}."
    verdicts = {leads.verdict_on_place(answer, spot) for spot in answer.hotspots} - {None}
    if answer.judged_by and verdicts:
        yield f"The verdicts are on each kilometre's societal risk. Criteria: {answer.judged_by.label('societal')}."
    if "alarp" in verdicts:
        yield "ALARP means that the risk is tolerable only if it is reduced as far as is reasonably practicable."
    if any("BLEVE" in spot.cause for spot in answer.hotspots):
        yield "A BLEVE is the explosion and fireball of a tank of liquefied gas that bursts."


def _hotspot_row(spot: Hotspot, verdict: Verdict | None) -> Row:
    cause = spot.cause
    if verdict:
        cause += f" Its kilometre: {format_verdict(verdict)}."
    if spot.holds is not None:
        cause += f" On the list in {spot.holds:.0%} of the draws."
    line: str = spot.mode
    if spot.stretch_m and spot.stretch_m >= _LONG_STRETCH_M:
        line = f"{spot.stretch_m / 1000:.1f} km of {spot.mode}"
    return [
        spot.rank,
        f"{with_town(spot.name, spot.town)}\n{line}, {spot.lat:.5f},{spot.lon:.5f}",
        format_figure(spot.expected_fatalities_per_transport_km or spot.expected_fatalities_per_km_year),
        format_figure(spot.expected_harm_m2_per_km_year),
        spot.trans_score,
        cause,
    ]


def inspection(answer: Inspection) -> Iterator[Block]:
    """Describe the individual risk at a point, and the nearest segment."""
    by_mode = [f"{mode} {format_figure(risk)}" for mode, risk in answer.individual_risk_by_mode.items()]
    by_cargo = [f"{cargo} {format_figure(risk)}" for cargo, risk in answer.individual_risk_by_cargo.items() if risk]
    yield leads.point_lead(answer)
    yield from leads.point_verdict(answer)
    yield leads.segment_lead(answer.segment, answer.distance_m)
    risk = f"{format_figure(answer.individual_risk_per_year)} a year"
    if answer.modes_left_out:
        risk += f", by {answer.segment.mode} alone"
    rows = [["Individual risk", risk], ["Verdict", format_verdicts(answer.verdicts, answer.judged_by, "individual")]]
    if answer.modes_left_out:
        rows.append(["From all modes", f"{format_figure(answer.individual_risk_all_modes_per_year)} a year"])
        rows.append(["Verdict on that", format_verdicts(answer.verdicts_all_modes, answer.judged_by, "individual")])
    rows.append(["By mode", ", ".join(by_mode)])
    rows.append(["By cargo", ", ".join(by_cargo) or "-"])
    yield table(f"At {answer.lat},{answer.lon}", [], rows)
    yield from describe_segment(answer.segment, answer.distance_m, answer.judged_by)
