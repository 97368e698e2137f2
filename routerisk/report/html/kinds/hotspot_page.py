"""This is page one of the report on a network's worst places."""

from collections.abc import Mapping
from functools import partial

from routerisk.exposure.town_finder import with_town
from routerisk.report.html import lay_terms
from routerisk.report.html.document import PageOne, Picture
from routerisk.report.html.findings import has_assumed_flows
from routerisk.report.plots import network as network_plots
from routerisk.report.text import leads
from routerisk.report.text.blocks import Table, table
from routerisk.schemas.requests import Ranking
from routerisk.schemas.study import Hotspot, Hotspots, StudySummary, Verdict
from routerisk.schemas.zones import PlanningZones
from routerisk.storage.data import StudyData
from routerisk.wording import counted, deaths_a_trip, deaths_a_year, listed, ratio_in_words, round_number

_ON_PAGE_ONE = 5
_MOST_RANKS = 10
_FEW_PEOPLE = 10
_USUALLY = 0.8
_QUESTIONS: Mapping[Ranking, str] = {
    "qra": "where accidents with {goods} are expected to kill the most people",
    "transport": "where one load of {goods} puts people most at risk, however few loads pass today",
    "environment": "where accidents with {goods} are expected to harm nature most",
    "trans": "that get the most points for the likelihood of an accident with {goods}, and for the people near it",
}


def judged_summary(study: StudyData, answer: Hotspots) -> StudySummary:
    """Return the study's summary with the criteria that its ranking is judged by."""
    return study.summary.model_copy(update={"judged_by": answer.judged_by})


def is_of_everything(answer: Hotspots) -> bool:
    """Return whether a ranking is by the yearly deaths from all cargoes and all modes."""
    return answer.by == "qra" and not answer.cargo and not answer.modes_left_out


def name_of(spot: Hotspot) -> str:
    """Return a place's name with its town."""
    return with_town(spot.name, spot.town)


def figure_of(answer: Hotspots, spot: Hotspot, *, figure: bool) -> str:
    """Return the figure by which a place was ranked, for a kilometre like it."""
    match answer.by:
        case "qra":
            return deaths_a_year(spot.expected_fatalities_per_km_year, figure=figure)
        case "transport":
            return deaths_a_trip(spot.expected_fatalities_per_transport_km or 0, trip="load", figure=figure)
        case "environment":
            return f"{round_number(spot.expected_harm_m2_per_km_year or 0)} m² of nature harmed a year"
        case "trans":
            return f"{spot.trans_score} points"


def label_of_figure(answer: Hotspots) -> str:
    """Return the heading of the figure by which the places are ranked."""
    if answer.by == "trans":
        return "Score"
    return "On a kilometre like it"


def _value(answer: Hotspots, spot: Hotspot) -> float:
    values: Mapping[Ranking, float | None] = {
        "qra": spot.expected_fatalities_per_km_year,
        "transport": spot.expected_fatalities_per_transport_km,
        "environment": spot.expected_harm_m2_per_km_year,
        "trans": spot.trans_score,
    }
    return values[answer.by] or 0


def hotspot_page(study: StudyData, answer: Hotspots, deaths: float, zones: PlanningZones | None) -> PageOne:
    """Return the first page on a ranking. `deaths` are those expected a year from the ranked cargoes and modes."""
    goods = "dangerous goods"
    if answer.cargo:
        goods = lay_terms.cargo_in_words(answer.cargo, study.parameters)
    about = f"This report finds the places on the {leads.lines_of(answer.modes)} {_QUESTIONS[answer.by]}."
    if answer.modes_left_out:
        about += f" It leaves out the {leads.lines_of(answer.modes_left_out)}."
    headline = "No place can be ranked, as no known transport passes anything that the map shows to be at risk."
    if answer.hotspots:
        headline = f"The worst place is {name_of(answer.hotspots[0])}."
    draw_map = partial(network_plots.map_segment_risk, study=study, answer=answer)
    return PageOne(
        about=f"Goods such as petrol, gas and ammonia can burn, explode or poison. {about.format(goods=goods)}",
        headline=headline,
        finding=_finding(study, answer, goods, deaths),
        sureness=_sureness(study, answer),
        actions=_actions(study, answer, zones),
        picture=Picture("The worst places, by their numbers.", draw_map, "overview"),
        table=_first_places(answer),
        verdict=_gravest(answer, _individual_verdict(study, answer)) or "",
    )


def _finding(study: StudyData, answer: Hotspots, goods: str, deaths: float) -> list[str]:
    if not answer.hotspots:
        return []
    worst = answer.hotspots[0]
    paragraphs = []
    if answer.by == "qra":
        paragraphs.append(f"Over the whole map, accidents with {goods} are expected to cause {deaths_a_year(deaths)}.")
    else:
        paragraphs.append(f"{label_of_figure(answer)}: {figure_of(answer, worst, figure=True)}.")
    if worst.vulnerable_places and answer.by != "environment":
        place = leads.place_in_words(worst.vulnerable_places[0])
        paragraphs.insert(0, f"Its nearest vulnerable or crowded place is {place}.")
    verdicts = leads.ranking_verdicts(answer)
    if is_of_everything(answer):
        verdicts = leads.study_verdicts(judged_summary(study, answer))
    return [text for text in (" ".join(paragraphs), " ".join(verdicts)) if text]


def _first_places(answer: Hotspots) -> Table | None:
    if not answer.hotspots:
        return None
    rows = [
        [spot.rank, name_of(spot), spot.mode, figure_of(answer, spot, figure=False)]
        for spot in answer.hotspots[:_ON_PAGE_ONE]
    ]
    return table("", ["", "Place", "By", f">{label_of_figure(answer)}"], rows)


def _individual_verdict(study: StudyData, answer: Hotspots) -> Verdict | None:
    """Return the verdict on the most exposed neighbours, if the report is of the whole risk."""
    if answer.judged_by is None or not is_of_everything(answer):
        return None
    acceptance = study.summary.acceptance.get(answer.judged_by.name)
    return acceptance.individual if acceptance else None


def _gravest(answer: Hotspots, further: Verdict | None = None) -> Verdict | None:
    """Return the gravest of the verdicts on the places of a ranking by harm to people, and of any further one."""
    if answer.by == "environment":
        return None
    verdicts = {further, *(leads.verdict_on_place(answer, spot) for spot in answer.hotspots)}
    gravest_first: tuple[Verdict, ...] = ("intolerable", "alarp", "acceptable")
    return next((verdict for verdict in gravest_first if verdict in verdicts), None)


def _has_assumed_flows(study: StudyData, answer: Hotspots) -> bool:
    return answer.by != "transport" and has_assumed_flows(study, answer.modes)


def _sureness(study: StudyData, answer: Hotspots) -> list[str]:
    if not answer.hotspots:
        return ["That does not show that there is no risk. What the study was not told of is not counted."]
    sentences = []
    if answer.modes == ["pipeline"]:
        sentences.append("It rests on general figures for how often pipelines fail, and not on the state of these.")
    elif answer.by == "transport":
        sentences.append("This list does not depend on how many loads pass, only on the road and the people near it.")
    elif not _has_assumed_flows(study, answer):
        sentences.append("It rests on the numbers of transports that were given, and on general accident figures.")
    elif answer.by == "trans":
        sentences.append("The transports were not counted: their numbers are assumed from the kind of road or line.")
    else:
        sentences.append(lay_terms.assumed_flows_in_words(study.parameters))
    sentences += _of_the_order(study, answer)
    exposed = leads.most_exposed(study.summary)
    if exposed and exposed[0] < _FEW_PEOPLE and _individual_verdict(study, answer) in ("alarp", "intolerable"):
        few = counted(exposed[0], "person", "people")
        sentences.append(f"The verdict on the most exposed rests on an estimate of {few}. Check who is really there.")
    if answer.judged_by and answer.judged_by.foreign and _gravest(answer):
        sentences.append(answer.judged_by.explanation)
    return sentences


def _of_the_order(study: StudyData, answer: Hotspots) -> list[str]:
    """Return how far the order holds: by the draws if there were any, and else by the gap between its places."""
    places = answer.hotspots
    if len(places) < 2:
        return []
    if places[0].holds is not None:
        firm = sum((spot.holds or 0) >= _USUALLY for spot in places)
        return [f"When the uncertain numbers are varied, {firm} of the {len(places)} places usually stay on the list."]
    lead = _value(answer, places[0]) / _value(answer, places[1])
    text = f"The first place is {ratio_in_words(lead, 'the second')}"
    variation = study.parameters.decisions.variation
    if lead == 1:
        return [f"{text}. Read the list as a group, not as an order."]
    if lead < variation.class_rate * variation.road_rate:
        return [f"{text}, which doubt in the accident rates could undo. Read the list as a group, not as an order."]
    return [f"{text}, so it stands out even if its accident rate is well off."]


def _actions(study: StudyData, answer: Hotspots, zones: PlanningZones | None) -> list[str]:
    if not answer.hotspots:
        return ["Check that the study has the transports, and the people or the nature, that it should have."]
    gravest = _gravest(answer)
    ranks = [str(spot.rank) for spot in answer.hotspots if leads.verdict_on_place(answer, spot) == gravest]
    where = f"{'place' if len(ranks) == 1 else 'places'} {listed(ranks, _MOST_RANKS)}"
    if len(ranks) == len(answer.hotspots):
        where = "these places"
    actions = []
    if _has_assumed_flows(study, answer):
        actions.append(f"Have the dangerous goods counted, starting at {answer.hotspots[0].name}.")
    if answer.by == "environment":
        actions.append("Ask whether a spill at these places can be held back before it reaches water or soil.")
    elif gravest == "intolerable":
        actions.append(f"Reduce the risk at {where}. Try a ban, a lower speed or another route as a what-if.")
    elif gravest == "alarp":
        actions.append(f"Look for measures of reasonable cost at {where}, and try each as a what-if.")
    individual = _individual_verdict(study, answer)
    if individual == "intolerable":
        actions.append("Find the most exposed neighbours on the map of individual risk, and protect them first.")
    elif individual == "alarp" and gravest == "acceptable":
        actions.append("Look for measures of reasonable cost for the most exposed neighbours.")
    elif gravest == "acceptable":
        actions.append("On these figures, the criteria call for no measure at these places.")
    if answer.by == "transport":
        actions.append("Keep these places in mind before more of this cargo is sent or allowed there.")
    is_foreign = answer.judged_by is not None and answer.judged_by.foreign
    if zones and not is_foreign:
        widest = zones.zones[-1]
        actions.append(f"Assess any building plan within {widest.distance_m:g} m of the routes ({widest.name}).")
    elif answer.by != "environment":
        actions.append("Assess any plan that brings more people near them, before it is approved.")
    if is_foreign and gravest:
        actions.append(lay_terms.ASK_FOR_CRITERIA)
    return actions
