"""This module compares one route with another, in figures and in words."""

from collections.abc import Mapping
from typing import NamedTuple

from routerisk.notices import Notice
from routerisk.notices.routes import RATE_TABLES_DISAGREE, RECOMMENDED_ROUTE_FAR_RISKIER, ROUTE_PASSES_MORE_PEOPLE
from routerisk.routing.nearby import NOBODY
from routerisk.schemas.routes import Comparison, Firmness, Route

ABOUT_THE_SAME = 0.005
"""A change in risk of less than this share counts as none."""

_TABLE_TITLES = {"rbm2": "RBM II's rates", "harwood": "Harwood's rates", "vti": "VTI's rates"}
_EXACT_OPTIMA_OF_RISK = ("risk", "cvar")
_SEEK_FEWER_FATALITIES = ("recommended", *_EXACT_OPTIMA_OF_RISK)
_TWICE_AS_MUCH = -1
_THREE_TIMES_AS_MUCH = -2  # From this reduction down, a multiple reads better than a percentage.


class RouteFigures(NamedTuple):
    """These are the fields of a `Route` that a comparison reads. They stand for several legs together."""

    duration_s: float
    length_m: float
    expected_fatalities: float | None
    expected_fatalities_by_rates: dict[str, float]
    accident_probability: float
    expected_harm_m2: float | None
    segment_ids: list[int]


def compare_routes(route: Route | RouteFigures, other: Route | RouteFigures, other_name: str) -> Comparison:
    """Return what a route saves and costs against another, which the summary calls `other_name`."""
    extra_minutes = (route.duration_s - other.duration_s) / 60
    risk_reduction = _reduction(route.expected_fatalities, other.expected_fatalities)
    harm_reduction = _reduction(route.expected_harm_m2, other.expected_harm_m2)
    by_table = _reductions_by_table(route, other)
    firmness = firmness_of(by_table) if route.expected_fatalities is not None else None
    if route.segment_ids == other.segment_ids:
        summary = f"It is the same as {other_name}."
    else:
        summary = _risk_and_time_sentence(risk_reduction, extra_minutes, other_name)
        summary += _firmness_in_words(firmness, by_table)
        accident_reduction = _reduction(route.accident_probability, other.accident_probability)
        if route.expected_fatalities is None and accident_reduction is not None:
            summary += f" It has {reduction_in_words(accident_reduction, 'chance')} of an accident."
        if harm_reduction is not None:
            summary += f" It does {reduction_in_words(harm_reduction, 'harm')} to nature."
    if route.expected_fatalities == 0:
        summary += f" It has {NOBODY}."
    return Comparison(
        risk_reduction=risk_reduction,
        harm_reduction=harm_reduction,
        risk_reduction_by_rates=by_table,
        firmness=firmness,
        extra_minutes=extra_minutes,
        extra_km=(route.length_m - other.length_m) / 1000,
        summary=summary,
    )


def doubts_about(route: Route, fastest: Route, comparison: Comparison, objective: str) -> list[Notice]:
    """Return the cautions on a route's gain over the fastest, for the objectives that seek less risk."""
    notices = doubts_about_gain(comparison, objective)
    people = round(route.people_exposed or 0)
    fastest_people = round(fastest.people_exposed or 0)
    if objective in _EXACT_OPTIMA_OF_RISK and people > fastest_people:
        notices.append(ROUTE_PASSES_MORE_PEOPLE(people=people, fastest_people=fastest_people))
    return notices


def doubts_about_gain(comparison: Comparison, objective: str) -> list[Notice]:
    """Return the cautions that the tables of rates give rise to, in a comparison with the fastest."""
    notices = []
    if comparison.firmness == "disputed" and objective in _SEEK_FEWER_FATALITIES:
        notices.append(RATE_TABLES_DISAGREE(changes=changes_by_table(comparison.risk_reduction_by_rates)))
    reductions = comparison.risk_reduction_by_rates
    if objective == "recommended" and max(reductions.values(), default=0) <= _TWICE_AS_MUCH:
        notices.append(RECOMMENDED_ROUTE_FAR_RISKIER(changes=changes_by_table(reductions)))
    return notices


def changes_by_table(reductions: Mapping[str, float]) -> str:
    """Return words such as "31% less risk by RBM II's rates, and 80% more risk by Harwood's rates"."""
    parts = []
    for name, reduction in reductions.items():
        parts.append(f"{reduction_in_words(reduction, 'risk')} by {table_title(name)}")
    return ", and ".join(parts)


def table_title(name: str) -> str:
    """Return what a sentence calls a table of rates, such as "Harwood's rates"."""
    return _TABLE_TITLES.get(name, "your own rates")


def _reductions_by_table(route: Route | RouteFigures, other: Route | RouteFigures) -> dict[str, float]:
    reductions = {}
    for name, fatalities in route.expected_fatalities_by_rates.items():
        reduction = _reduction(fatalities, other.expected_fatalities_by_rates[name])
        if reduction is not None:
            reductions[name] = reduction
    return reductions


def firmness_of(reductions: Mapping[str, float]) -> Firmness:
    """Return how firm a gain is, from the share of the risk that it saves by each table of rates."""
    gains = [reduction >= ABOUT_THE_SAME for reduction in reductions.values()]
    if not any(gains):
        return "no gain"
    if len(gains) == 1:
        return "untested"
    if all(gains):
        return "firm"
    return "disputed"


def _firmness_in_words(firmness: Firmness | None, reductions: Mapping[str, float]) -> str:
    """Return a sentence on what the tables other than the study's own make of a route, with a space before it."""
    others = changes_by_table(dict(list(reductions.items())[1:]))
    match firmness:
        case "firm":
            return f" The gain is firm: it has {others}."
        case "disputed":
            return f" The tables of accident rates disagree: it has {others}."
        case "no gain" if others:
            return f" It has {others}."
        case "untested":
            return " The gain rests on one table of accident rates."
    return ""


def _reduction(value: float | None, other: float | None) -> float | None:
    """Return the share of `other` that is saved, or None if either is unknown or there is nothing to save."""
    if value is None or not other:
        return None
    return 1 - value / other


def _risk_and_time_sentence(risk_reduction: float | None, extra_minutes: float, other_name: str) -> str:
    time = _extra_time_in_words(extra_minutes)
    if risk_reduction is None:
        return f"It takes {time} than {other_name}."
    is_percentage = abs(risk_reduction) >= ABOUT_THE_SAME and risk_reduction > _THREE_TIMES_AS_MUCH
    conjunction = "than" if is_percentage else "as"
    return f"It has {reduction_in_words(risk_reduction, 'risk')} {conjunction} {other_name}, for {time}."


def _extra_time_in_words(minutes: float) -> str:
    """Return words such as "2.5 more minutes" or "1 fewer second"."""
    if abs(minutes) >= 1:
        amount = round(abs(minutes), 1)
        unit = "minute"
    else:
        amount = round(abs(minutes) * 60)
        unit = "second"
    if amount != 1:
        unit += "s"
    direction = "more" if minutes >= 0 else "fewer"
    return f"{amount:g} {direction} {unit}"


def reduction_in_words(reduction: float, noun: str) -> str:
    """Return words such as "40% less risk" or "5 times as much harm"."""
    if abs(reduction) < ABOUT_THE_SAME:
        return f"about the same {noun}"
    if reduction <= _THREE_TIMES_AS_MUCH:
        return f"{1 - reduction:,.0f} times as much {noun}"
    if reduction < 0:
        return f"{-reduction:,.0%} more {noun}"
    if 0.99 < reduction < 1:
        return f"over 99% less {noun}"
    return f"{reduction:,.0%} less {noun}"
