"""These are the words that page one uses for cargoes, modes, times and the firmness of a gain."""

from collections.abc import Iterable, Mapping
from contextlib import suppress

import numpy as np

from routerisk.errors import InputError
from routerisk.exposure.town_finder import with_town
from routerisk.parameters import Parameters
from routerisk.regulations.cargo import identify
from routerisk.routing.comparison import ABOUT_THE_SAME, firmness_of, reduction_in_words
from routerisk.schemas.carried import Carried
from routerisk.schemas.requests import Mode
from routerisk.schemas.routes import Road, SnappedPlace
from routerisk.schemas.study import ByGroup
from routerisk.storage.data import StudyData
from routerisk.wording import counted, deaths_a_trip, listed, percentage

BY_MODE: Mapping[Mode, str] = {"road": "by road", "rail": "by rail", "waterway": "by water", "pipeline": "by pipeline"}
ASK_FOR_CRITERIA = "Ask the responsible authority which criteria apply here."

_ORIGINS_OF_RATES = {"rbm2": "Dutch", "harwood": "American", "vti": "Swedish"}
_MAIN_ROADS = 3
_MOST_CARGOES = 3


def cargo_in_words(name: str, parameters: Parameters) -> str:
    """Return a cargo as a lay reader knows it: "UN1203 (Petrol)" for UN1203, or "flammable gas" for flammable-gas."""
    with suppress(InputError):  # A pipeline's product is no cargo that can be asked for.
        name = identify(name, parameters).name
    if name.isupper() and name in parameters.rbm2.load:
        return f"{parameters.rbm2.load[name].substance.replace('-', ' ')} (category {name})"
    if name.islower():
        return name.replace("-", " ")
    return name


def with_cargoes_spelt_out(text: str, parameters: Parameters) -> str:
    """Return a text of the engine's with each cargo's key, such as toxic-gas, written as words."""
    for key in parameters.cargo.cargo:
        text = text.replace(key, key.replace("-", " "))
    return text


def load_in_words(cargo: str, carried: Carried | None, parameters: Parameters) -> str:
    """Return a load in words. `cargo` is the load as it was asked for, with a plus between its goods."""
    names = cargo.split(" + ")
    if carried:
        names = [goods.name for goods in carried.goods]
    return listed([cargo_in_words(name, parameters) for name in names], _MOST_CARGOES)


def stop_in_words(study: StudyData, stop: SnappedPlace) -> str:
    """Return the name that was given for a stop, or else its road's with the town."""
    if stop.road or stop.lat is None or stop.lon is None or not study.has_geometry:
        return stop.name
    xy = study.map.projection.to_metres(np.array([[stop.lon, stop.lat]]))[0]
    return with_town(stop.name, study.town_finder.at(xy))


def main_roads(roads: Iterable[Road]) -> str:
    """Return the names of a route's longest roads, in driving order."""
    metres: dict[str, float] = {}
    for road in roads:
        metres[road.name] = metres.get(road.name, 0) + road.length_m
    longest = sorted(metres, key=metres.__getitem__)[-_MAIN_ROADS:]
    return listed([name for name in metres if name in longest])


def duration_in_words(seconds: float) -> str:
    """Return a time as "under a minute", "12 minutes" or "2 hours and 5 minutes"."""
    hours, minutes = divmod(round(seconds / 60), 60)
    parts = [counted(count, unit) for count, unit in ((hours, "hour"), (minutes, "minute")) if count]
    return listed(parts) or "under a minute"


def extra_time_in_words(minutes: float) -> str:
    """Return a difference in time as "3 minutes longer", "1 minute less" or "about as long"."""
    if abs(minutes) < 0.5:
        return "about as long"
    if minutes > 0:
        return f"{duration_in_words(60 * minutes)} longer"
    return f"{duration_in_words(-60 * minutes)} less"


def rates_in_words(table: str) -> str:
    """Return a table of accident rates by where it comes from, such as "Dutch accident figures"."""
    return f"{_ORIGINS_OF_RATES.get(table, 'your own')} accident figures"


def firmness_in_words(reductions: Mapping[str, float], gain: str = "gain", *, holds_in_draws: bool = True) -> list[str]:
    """Return a sentence on whether a change in risk holds by every table of rates, or none if there is no change.

    A gain is not called firm unless it also `holds_in_draws`.
    """
    if all(abs(reduction) < ABOUT_THE_SAME for reduction in reductions.values()):
        return []
    if len(reductions) == 1:
        return ["Only one set of accident figures could be tried here, so the difference has had no second opinion."]
    changes = listed([f"{reduction_in_words(less, 'risk')} by {rates_in_words(by)}" for by, less in reductions.items()])
    match firmness_of(reductions):
        case "firm" if not holds_in_draws:
            return [f"A {gain} is likely, but not sure: there is {changes}."]
        case "firm":
            return [f"The {gain} is firm: there is {changes}."]
        case "disputed":
            return [f"The {gain} is in doubt: there is {changes}. Nobody knows which fit these roads."]
        case _:
            return [f"No set of accident figures shows a {gain}: there is {changes}."]


def level_in_words(by_rates: Mapping[str, float], trip: str = "trip") -> list[str]:
    """Return a sentence on what the other tables of rates make of one trip's risk. The study's own comes first."""
    own, *others = by_rates.items() or [("", 0.0)]
    if not own[1]:
        return []
    if not others:
        return ["The size of the risk is rough, as it rests on one set of general accident figures."]
    levels = [f"{deaths_a_trip(risk, trip=trip, figure=False)} by {rates_in_words(table)}" for table, risk in others]
    return [f"The size of the risk is rough. It rests on {rates_in_words(own[0])}, and would be {listed(levels)}."]


def assumed_flows_in_words(parameters: Parameters) -> str:
    """Return the sentence that says how far assumed flows may be off."""
    times = parameters.decisions.variation.assumed_flows
    return (
        "The transports were not counted: their numbers are assumed from the kind of road or line. If they are "
        f"{times:g} times higher or lower, which is quite possible, so is every yearly figure."
    )


def who_bears(by_group: ByGroup | None) -> str:
    """Return a sentence on the road users' share of some deaths, with a space before it, if they have one."""
    if by_group is None or not by_group.road_users:
        return ""
    if not by_group.neighbours:
        return " People in other vehicles bear all of that risk."
    share = by_group.road_users / (by_group.neighbours + by_group.road_users)
    return f" People in other vehicles bear {percentage(share)} of that risk, and people nearby the rest."


def capitalised(text: str) -> str:
    """Return a text with a capital first letter, and the rest as it is."""
    return text[:1].upper() + text[1:]
