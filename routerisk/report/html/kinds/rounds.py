"""This is the report on a delivery round."""

from routerisk.report.html import lay_terms
from routerisk.report.html.document import PageOne, Picture
from routerisk.report.html.findings import ROUTING_LIMITS, Findings, reliance_of_load
from routerisk.report.plots.drawing import Drawing
from routerisk.report.plots.rounds import round_plots
from routerisk.report.sheet.cautions import bans_in_words
from routerisk.report.text.rounds import delivery_round
from routerisk.report.text.trips import bans_table
from routerisk.routing.comparison import reduction_in_words
from routerisk.schemas.rounds import OtherOrder, Round
from routerisk.schemas.routes import Comparison
from routerisk.storage.data import StudyData
from routerisk.wording import counted, deaths_a_trip, listed, percentage

_MOST_STOPS_NAMED = 8
_MOST_BANS = 3
_HEADLINES = {
    "recommended": "Serve the stops in this order",
    "risk": "The order with the least risk is",
    "fastest": "The fastest order is",
    "shortest": "The shortest order is",
}
_STANDING_OF_ORDER = {
    "proved best": "Every order was weighed, and none is better by this measure.",
    "best found": "This is the best order that was found. A better one is not ruled out.",
    "advised": "A harder order to drive is advised only if every set of accident figures finds it safer.",
    "as given": "The order was given, so only the roads between the stops were chosen.",
}


def round_findings(study: StudyData, answer: Round) -> Findings:
    """Return the findings of a round. The sentences before its first table are the analyst's summary."""
    blocks = list(delivery_round(answer))
    first_table = next(index for index, block in enumerate(blocks) if not isinstance(block, str))
    results = blocks[first_table:]
    if answer.bans_avoided:
        results.append(bans_table("Bans that force a detour", answer.bans_avoided))
    plots = round_plots(study, answer)
    pictures = []
    if "round-risk" in plots:
        pictures.append(Picture("The risk along the way. It rises more slowly as the load falls.", plots["round-risk"]))
    risk_models = " and ".join(answer.risk_models) or "no modelled cargo"
    return Findings(
        kind="Delivery round",
        title=answer.title,
        page_one=_page_one(study, answer, plots.get("round-map")),
        reliance=reliance_of_load("road", answer.risk_models, answer.expected_fatalities_by_group),
        summary=[str(block) for block in blocks[:first_table]],
        pictures=pictures,
        results=results,
        method=[
            f"The order and the roads are chosen by the objective “{answer.objective}”, among those that break no "
            f"mapped rule for this load, vehicle and time. A leg's risk is that of {risk_models}, summed over its "
            "segments and scaled to what is still on board."
        ],
        limits=[*ROUTING_LIMITS, "The risk of a lorry that stands or unloads is not counted."],
    )


def _page_one(study: StudyData, answer: Round, draw_map: Drawing | None) -> PageOne:
    load = lay_terms.load_in_words(answer.cargo, answer.carried, study.parameters)
    opening = _HEADLINES[answer.objective]
    if answer.order == "as given":
        opening = "The stops are served in the order given"
    picture = None
    if draw_map:
        picture = Picture("The round, with its stops in driving order.", draw_map, "overview")
    return PageOne(
        about=(
            f"One lorry delivers {load} from {answer.depot.name} to {counted(len(answer.stops), 'stop')}, and comes "
            "back. This report gives the order and the roads, and the risk that an accident with the load means for "
            "the people along them."
        ),
        headline=f"{opening}: {listed([stop.name for stop in answer.stops], _MOST_STOPS_NAMED)}.",
        finding=[_figures(answer), *_against_other_orders(answer)],
        sureness=_sureness(answer),
        actions=_actions(answer),
        picture=picture,
    )


def _figures(answer: Round) -> str:
    duration = lay_terms.duration_in_words(answer.duration_s)
    text = f"The round is {answer.length_m / 1000:,.1f} km long, and takes {duration} with its stops."
    if answer.expected_fatalities is None:
        return f"{text} No deaths can be worked out for it."
    deaths = deaths_a_trip(answer.expected_fatalities, trip="round")
    return f"{text} The load is expected to cause {deaths}.{lay_terms.who_bears(answer.expected_fatalities_by_group)}"


def _against_other_orders(answer: Round) -> list[str]:
    sentences = _against(answer, answer.fastest_order, "the fastest order and roads")
    if answer.order != "as given":
        sentences = [*_against(answer, answer.own_order, "the order that was given"), *sentences]
    if not sentences:
        return []
    return [" ".join(sentences)]


def _against(answer: Round, other: OtherOrder, name: str) -> list[str]:
    if other.unavailable:
        return [f"{name.capitalize()} cannot be driven within the rules and the opening hours."]
    comparison = _difference_from(answer, other)
    if comparison is None:
        return []
    time = lay_terms.extra_time_in_words(comparison.extra_minutes)
    if comparison.risk_reduction is None:
        return [f"Beside {name}, it takes {time}."]
    return [f"Beside {name}, it has {reduction_in_words(comparison.risk_reduction, 'risk')}, and takes {time}."]


def _difference_from(answer: Round, other: OtherOrder) -> Comparison | None:
    """Return the comparison with another order, unless that is this very round."""
    if other.length_m == answer.length_m and other.stops == [stop.name for stop in answer.stops]:
        return None
    return other.comparison


def _sureness(answer: Round) -> list[str]:
    sentences = [_STANDING_OF_ORDER[answer.order]]
    with_fastest = _difference_from(answer, answer.fastest_order)
    if with_fastest:
        sentences += lay_terms.firmness_in_words(with_fastest.risk_reduction_by_rates, "gain over the fastest order")
    return [*sentences, *lay_terms.level_in_words(answer.expected_fatalities_by_rates, "round")]


def _actions(answer: Round) -> list[str]:
    actions = ["Give the driver this round. The driver's sheet has every turn."]
    if answer.objective != "recommended":
        actions = ["This round is the best by one measure alone. Ask for the recommended one before the lorry is sent."]
    leave = answer.legs[0].leave
    if leave and answer.back:
        actions.append(f"Leave at {leave:%H:%M}, to be back at {answer.back:%H:%M}. Plan again for another hour.")
    if answer.expected_fatalities:
        worst = max(answer.legs, key=lambda leg: leg.expected_fatalities or 0)
        share = percentage((worst.expected_fatalities or 0) / answer.expected_fatalities)
        actions.append(f"Take most care from {worst.start} to {worst.end}. That leg has {share} of the risk.")
    if answer.bans_avoided:
        actions.append(f"Allow no short cut by {listed(bans_in_words(answer.bans_avoided), _MOST_BANS)}.")
    return actions
