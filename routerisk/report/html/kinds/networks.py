"""This is the report on the roads that are recommended for dangerous goods."""

from routerisk.report.html import lay_terms
from routerisk.report.html.document import PageOne
from routerisk.report.html.findings import Findings
from routerisk.report.html.kinds import decisions
from routerisk.report.text.decisions import recommendation_results
from routerisk.schemas.decisions import Recommendation, TripOutcome
from routerisk.storage.data import StudyData
from routerisk.wording import change_in_words, listed

_MOST_CARGOES = 3
_MOST_ROADS = 4


def recommended_network_findings(study: StudyData, answer: Recommendation) -> Findings:
    """Return the findings on a recommended network."""
    moved = [trip for trip in answer.trips if _is_moved(trip)]
    headline = "Hauliers already drive the roads that are recommended."
    if moved:
        headline = f"If hauliers keep to the recommended roads, the risk of deaths {decisions.change_in_risk(answer)}."
    page_one = PageOne(
        about=(
            "An authority can signpost the roads that lorries with dangerous goods should keep to. This report "
            f"proposes those roads, and compares them with how hauliers drive today. {decisions.whose_risk(answer)}"
        ),
        headline=headline,
        finding=[_roads(study, answer, moved), *decisions.consequences(answer)],
        sureness=[*decisions.sureness(study, answer), *_if_they_cut_corners(answer)],
        actions=[_advice(answer, moved), *decisions.further_actions(study, answer)],
        picture=decisions.overview(study, answer, "recommended", "difference"),
    )
    results = list(recommendation_results(answer))
    return decisions.decision_findings(study, answer, "Recommended roads for dangerous goods", page_one, results)


def _is_moved(trip: TripOutcome) -> bool:
    return trip.moved_for is not None or trip.length_after_m != trip.length_before_m


def _roads(study: StudyData, answer: Recommendation, moved: list[TripOutcome]) -> str:
    lengths = [
        f"{network.length_km:,.1f} km for {lay_terms.load_in_words(network.cargo, None, study.parameters)}"
        for network in answer.networks
    ]
    text = f"The roads come to {listed(lengths, _MOST_CARGOES)}."
    if moved:
        text += f" The route changes for {len(moved):,} of the {len(answer.trips):,} trips."
    return text


def _if_they_cut_corners(answer: Recommendation) -> list[str]:
    """Return a sentence on hauliers who take the fastest way within the network, if that changes the gain."""
    fastest_within = answer.fastest_within_fatalities_per_year
    if fastest_within is None:
        return []
    change = change_in_words(answer.before.expected_fatalities_per_year, fastest_within)
    if change == decisions.change_in_risk(answer):
        return []
    return [f"If hauliers take the fastest way along these roads, and not the one meant for them, the risk {change}."]


def _advice(answer: Recommendation, moved: list[TripOutcome]) -> str:
    load_m: dict[str, float] = {}
    for road in (road for network in answer.networks for road in network.roads if not road.access_only):
        load_m[road.name] = load_m.get(road.name, 0) + road.length_m * road.trips_per_year
    busiest = listed(sorted(load_m, key=lambda name: -load_m[name])[:_MOST_ROADS]) or "those on the map"
    if not moved:
        return f"Signs would only confirm today's routes, chiefly {busiest}. They would not lower the risk."
    if decisions.is_firm_gain(answer):
        return f"Signpost these roads, chiefly {busiest}, and tell the hauliers."
    if answer.firmness in ("firm", "untested"):
        return f"Signpost these roads, chiefly {busiest}. Promise no figure, as the gain fails in some recalculations."
    return f"Signpost these roads, chiefly {busiest}, only because they suit lorries. Do not count on fewer deaths."
