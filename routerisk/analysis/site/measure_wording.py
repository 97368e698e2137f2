"""A measure's name, what it is taken to do and what it changes are put into words here."""

from collections.abc import Sequence

from routerisk.analysis.site.sources import Source
from routerisk.parameters import Parameters
from routerisk.schemas.site import BARRIERS, Measure
from routerisk.schemas.site_plan import RiskChange
from routerisk.wording import change_in_words, listed

# Smaller changes than these are within the rounding of the sums, which are laid out anew when people are moved.
_LEAST_CHANGE = 0.001
_LEAST_CHANGE_AT_A_POINT = 0.005
_HAZARD_IN_WORDS = {"fire": "gas fires", "blast": "explosions", "toxic": "toxic gas"}


def measure_title(measure: Measure) -> str:
    """Return the name by which an answer shows a measure."""
    if measure.name:
        return measure.name
    title = measure.kind.replace("-", " ").capitalize()
    if measure.distance_m is None:
        return title
    if measure.source:
        return f"{title}, {measure.distance_m:g} m from {measure.source}"
    return f"{title}, {measure.distance_m:g} m"


def measure_assumptions(measure: Measure, parameters: Parameters) -> list[str]:
    """Return what is assumed of a measure's effect."""
    if measure.effect is not None:
        return [f"{measure_title(measure)}: its effect of {measure.effect:.0%} is the site file's own."]
    if measure.kind in parameters.site.measure:
        return parameters.site.measure[measure.kind].assumptions()
    return []


def measure_assumption(measure: Measure, sources: Sequence[Source], parameters: Parameters) -> str:
    """Return in whole sentences what a measure is taken to do, and on whose word."""
    names = listed([source.name for source in sources])
    strip = f"{measure.distance_m or 0:g} m of the centre line of {names}"
    within = ""
    if measure.distance_m is not None:
        within = f" within {strip}"
    match measure.kind:
        case "setback":
            return f"No building stands{within}. Its people spread evenly over the rest of the buildings' ground."
        case "no-lingering":
            return f"Nobody lingers outdoors{within}. Those people spread evenly over the rest of the outdoor areas."
        case "move":
            return f"Each building moves {measure.distance_m:g} m straight away from {names}, with all its people."
        case "shelter":
            if measure.area is not None:
                within = " within the drawn area"
            scenarios = listed([f"“{start}”" for start in measure.scenarios or []])
            return (
                f"The shelter prevents {measure.effect:.0%} of the deaths by {scenarios}{within}, by your own figure."
            )
    usual = parameters.site.measure[measure.kind]
    hazards = listed([_HAZARD_IN_WORDS.get(hazard, f"{hazard.replace('-', ' ')}s") for hazard in usual.hazards])
    where = f"indoors{within}"
    if measure.kind in BARRIERS:
        where = f"among the site's people who are not{within}"
    if measure.effect is not None:
        return f"It prevents {measure.effect:.0%} of the deaths by {hazards} {where}, by your own figure."
    origin = "That figure is from your own criteria."
    if usual.assumed:
        origin = f"That figure is assumed. {usual.assumed}"
    elif usual.source:
        origin = f"That figure is from {usual.source}."
    return f"It prevents {usual.effect:.0%} of the deaths by {hazards} {where}. {origin}"


def rises_in_words(change: RiskChange) -> list[str]:
    """Return a clause for each figure that a measure raises."""
    figures = (
        ("the expected number of deaths on the site", change.expected_fatalities, _LEAST_CHANGE),
        ("the chance of many deaths at once on the site", change.ratio_to_limit, _LEAST_CHANGE_AT_A_POINT),
        ("the highest individual risk", change.highest_individual_risk, _LEAST_CHANGE_AT_A_POINT),
        ("the individual risk at the buildings", change.individual_risk_at_buildings, _LEAST_CHANGE_AT_A_POINT),
        ("the chance of many deaths on the worst kilometre", change.kilometre_ratio_to_limit, _LEAST_CHANGE_AT_A_POINT),
    )
    return [f"{name} {change_in_words(1, 1 + share)}" for name, share, least in figures if share and share > least]


def change_in_brief(change: RiskChange, rises: Sequence[str]) -> str:
    """Return in plain words what a measure does, with any `rises` first."""
    sentences = []
    if rises:
        sentences.append(f"It raises the risk: {listed(rises)}.")
    if not rises or change.expected_fatalities <= _LEAST_CHANGE:
        text = f"The expected number of deaths on the site {_in_words(change.expected_fatalities)}"
        if change.kilometre_expected_fatalities is not None:
            text += f", and that on the worst kilometre {_in_words(change.kilometre_expected_fatalities)}"
        sentences.append(f"{text}.")
    if change.highest_individual_risk < -_LEAST_CHANGE_AT_A_POINT:
        sentences.append(f"The highest individual risk {_in_words(change.highest_individual_risk)}.")
    return " ".join(sentences)


def _in_words(share: float) -> str:
    if abs(share) <= _LEAST_CHANGE:
        return "stays the same"
    return change_in_words(1, 1 + share)
