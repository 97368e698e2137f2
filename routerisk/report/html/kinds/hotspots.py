"""This is the report on a network's worst places."""

from collections.abc import Mapping
from functools import partial

from routerisk.analysis.hotspots.profile import locate_segment, scenario_shares, segment_answer
from routerisk.analysis.planning.answer import planning_zones
from routerisk.notices import Topic
from routerisk.report.html import lay_terms, worked_examples
from routerisk.report.html.document import CloseUp, Part, Picture
from routerisk.report.html.findings import (
    ON_INDIVIDUAL_RISK,
    ON_TRANS,
    Carriage,
    Findings,
    Reliance,
    as_shares,
    of_deaths,
    yearly_fatalities,
)
from routerisk.report.html.kinds.hotspot_page import (
    figure_of,
    hotspot_page,
    is_of_everything,
    judged_summary,
    label_of_figure,
    name_of,
)
from routerisk.report.plots import network as network_plots
from routerisk.report.plots.close_ups import map_hotspot
from routerisk.report.text import leads
from routerisk.report.text import zones as zones_text
from routerisk.report.text.study import describe_totals, list_hotspots
from routerisk.schemas.requests import MODES
from routerisk.schemas.study import ByGroup, Hotspot, Hotspots
from routerisk.schemas.zones import PlanningZones, ZonesRequest
from routerisk.storage.data import StudyData

_CLOSE_UPS = 10


def hotspot_findings(study: StudyData, answer: Hotspots) -> Findings:
    """Return the findings on a network and its worst places."""
    worked_example: list[Part] = []
    if answer.hotspots:
        worked_example = worked_examples.hotspot_example(study, answer.hotspots[0], answer.by, answer.cargo)
    deaths = _yearly_deaths(study, answer)
    zones = _zones(study, answer)
    results = [*list_hotspots(answer), *describe_totals(judged_summary(study, answer))]
    if zones:
        results += zones_text.planning_zones(zones)
    apart_m = study.parameters.routing.hotspots.apart_m
    return Findings(
        kind="The worst places for dangerous goods",
        title=study.summary.name,
        page_one=hotspot_page(study, answer, sum(deaths.values()), zones),
        reliance=_reliance(study, answer, deaths),
        summary=[leads.ranking_lead(answer), leads.ranking_scope(answer)],
        pictures=_pictures(study, answer, zones),
        close_ups=[_close_up(study, answer, spot) for spot in answer.hotspots[:_CLOSE_UPS]],
        results=results,
        worked_example=worked_example,
        method=[
            f"{ON_INDIVIDUAL_RISK} Societal risk is judged on each kilometre of line. The listed places lie at least "
            f"{apart_m:g} m apart.",
            ON_TRANS,
        ],
        limits=["A ranking by yearly risk follows the flows. Where they are assumed, rank per transport as well."],
    )


def _yearly_deaths(study: StudyData, answer: Hotspots) -> dict[Carriage, float]:
    """Return the expected fatalities a year of the cargoes and the modes that are ranked."""
    deaths = yearly_fatalities(study, answer.modes)
    return {carriage: per_year for carriage, per_year in deaths.items() if answer.cargo in (None, carriage.cargo)}


def _zones(study: StudyData, answer: Hotspots) -> PlanningZones | None:
    """Return the planning zones of a report on the whole yearly risk, if the study's country has any."""
    if not is_of_everything(answer):
        return None
    zones = planning_zones(study, ZonesRequest())
    if not zones.zones:
        return None
    return zones


def _reliance(study: StudyData, answer: Hotspots, deaths: Mapping[Carriage, float]) -> Reliance:
    """Return what a ranking rests on. One that leaves no mode out is meant to count those that the study lacks, too."""
    modes = answer.modes if answer.modes_left_out or answer.by == "transport" else MODES
    by_group = ByGroup.total(spot.expected_fatalities_by_group for spot in answer.hotspots)
    of_the_network: frozenset[Topic] = frozenset({"lines", "flows", "totals"})
    match answer.by:
        case "qra":
            at_places = as_shares(_deaths_at_places(study, answer))
            shares = {one: max(share, at_places.get(one, 0)) for one, share in as_shares(deaths).items()}
            result = "the yearly total, or of the listed places' risk if that is more,"
            return Reliance(of_deaths() | of_the_network, modes, shares, by_group, result=result)
        case "transport":
            shares = {Carriage(mode, answer.cargo or ""): 1.0 for mode in modes}
            return Reliance(of_deaths("totals"), modes, shares, by_group)
        case "trans":
            return Reliance(of_the_network | {"people"}, modes, is_of_trans=True)
        case "environment":
            return Reliance(frozenset({"lines", "flows", "nature"}), modes)


def _deaths_at_places(study: StudyData, answer: Hotspots) -> dict[Carriage, float]:
    """Return the sum of the listed places' expected fatalities per km and year, by cargo and mode."""
    deaths: dict[Carriage, float] = {}
    for spot in answer.hotspots:
        network, segment = locate_segment(study, spot.segment_id)
        line_km = network.segments.length_m[segment] * network.segments.flow_share[segment] / 1000
        for share in scenario_shares(network, segment):
            if answer.cargo in (None, share.cargo):
                carriage = Carriage(spot.mode, share.cargo)
                deaths[carriage] = deaths.get(carriage, 0) + share.expected_fatalities_per_year / line_km
    return deaths


def _close_up(study: StudyData, answer: Hotspots, spot: Hotspot) -> CloseUp:
    network, segment = locate_segment(study, spot.segment_id)
    where = f"{spot.mode.capitalize()} segment {spot.segment_id}, at {spot.lat:.5f},{spot.lon:.5f}."
    if spot.stretch_m:
        where += f" It is nearly as bad for {spot.stretch_m:,.0f} m."
    facts = [
        (
            label_of_figure(answer),
            f"{lay_terms.capitalised(figure_of(answer, spot, figure=True))}.",
        ),
        ("Why", spot.cause),
    ]
    if answer.judged_by and leads.verdict_on_place(answer, spot):
        facts.append(("Societal risk of its kilometre", f"{answer.judged_by.in_brief(spot.verdicts, 'societal')}."))
    nearest = "; ".join(map(leads.place_in_words, spot.vulnerable_places))
    nobody = f"None is mapped within {network.reach_m(segment):,.0f} m"
    facts.append(("Nearest vulnerable or crowded places", f"{lay_terms.capitalised(nearest) or nobody}."))
    if spot.holds is not None:
        facts.append(("How sure", f"It stays on the list in {spot.holds:.0%} of the draws."))
    picture = Picture(f"A close-up of {name_of(spot)}.", partial(map_hotspot, study=study, spot=spot), "close-up")
    return CloseUp(f"{spot.rank}. {name_of(spot)}", picture, [*facts, ("Where", where)])


def _pictures(study: StudyData, answer: Hotspots, zones: PlanningZones | None) -> list[Picture]:
    draw_contours = partial(network_plots.map_individual_risk, study=study, answer=answer)
    pictures = [Picture("Individual risk.", draw_contours, "map")]
    if zones:
        draw_zones = partial(network_plots.map_planning_zones, study=study, answer=answer)
        pictures.append(Picture("The zones in which a building plan must weigh the risk.", draw_zones, "map"))
    if not answer.hotspots:
        return pictures
    societal_risk = segment_answer(study, answer.hotspots[0].segment_id).societal_risk
    if societal_risk and societal_risk.fn_curve.fatalities:
        draw_curve = partial(
            network_plots.plot_fn_against_criteria,
            curve=societal_risk.fn_curve,
            criteria_sets=study.criteria_sets,
            judged_by=answer.judged_by,
        )
        caption = "The neighbours' societal risk on the kilometre round the worst place (FN curve)."
        pictures.append(Picture(caption, draw_curve))
    return pictures
