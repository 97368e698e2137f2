"""The effect distances say how far each scenario of a method kills, in each weather class."""

from typing import NamedTuple

from routerisk.errors import InputError, did_you_mean, field_error
from routerisk.methods.footprint import Method, Scenario
from routerisk.methods.registry import load_method, method_assumptions, method_notices
from routerisk.notices import Notice
from routerisk.parameters import Parameters
from routerisk.regulations.borrowing import borrowing_notice
from routerisk.regulations.cargo import identify, is_cargo, model_of
from routerisk.regulations.consignment import stand_in_notices
from routerisk.regulations.goods_list import number_named
from routerisk.schemas.assessment import EffectDistances, Effects
from routerisk.schemas.requests import Mode

_MODES_WITH_VEHICLES: dict[str, Mode] = {"road": "road", "rail": "rail", "waterway": "waterway"}


class _Chosen(NamedTuple):
    """These are the scenarios that a user chose, and the notices on any cargo that stands in."""

    scenarios: list[Scenario]
    notices: list[Notice]


def effect_distances(method_name: str, choice: str | None, parameters: Parameters, mode: str = "road") -> Effects:
    """Return how far downwind each chosen scenario kills 99%, 50% and 1%, outdoors or indoors.

    Args:
        method_name: The name of a method that yields footprints.
        choice: A cargo by any of its names, or how the names of the scenarios start. None chooses all.
        parameters: The model's numbers.
        mode: Road, rail or waterway.

    Raises:
        InputError: The method, the choice or the mode is unknown.
    """
    if mode not in _MODES_WITH_VEHICLES:
        raise InputError(
            f'mode: "{mode}" cannot be used. Give road, rail or waterway; `inspect` gives a pipeline\'s reach.'
        )
    checked_mode = _MODES_WITH_VEHICLES[mode]
    method = load_method(method_name, parameters, checked_mode)
    effects = []
    assumptions = []
    scenarios, notices = _chosen_scenarios(method, method_name, choice or "", parameters)
    for cargo in dict.fromkeys(scenario.cargo for scenario in scenarios):
        notices += method_notices(method_name, parameters, cargo, checked_mode)
    for scenario in scenarios:
        assumptions += method_assumptions(method_name, parameters, scenario.cargo, checked_mode)
        for weather_class, footprint in zip(parameters.weather.classes, scenario.footprints, strict=True):
            effects.append(
                EffectDistances(
                    scenario=scenario.name,
                    cargo=scenario.cargo,
                    weather_class=weather_class,
                    probability=scenario.probability,
                    certain_m=round(footprint.reach_m(0.99), 1),
                    half_m=round(footprint.reach_m(0.5), 1),
                    one_percent_m=round(footprint.reach_m(0.01), 1),
                )
            )
    return Effects(method=method.name, effects=effects, notices=notices, assumptions=list(dict.fromkeys(assumptions)))


def _chosen_scenarios(method: Method, method_name: str, choice: str, parameters: Parameters) -> _Chosen:
    """Return the scenarios of the cargo that the user typed, or those whose names start with what was typed.

    The categories share their scenarios' names with the base cargoes, and such a name chooses the base cargo's.
    """
    if not choice:
        return _Chosen(list(method.scenarios), [])
    if choice in method.reach_m:
        return _Chosen(list(method.only([choice]).scenarios), [])
    named = [scenario for scenario in method.scenarios if scenario.name.startswith(choice)]
    if named:
        of_base_cargoes = [scenario for scenario in named if parameters.cargo.kin_of(scenario.cargo) == scenario.cargo]
        return _Chosen(of_base_cargoes or named, [])
    if is_cargo(choice, parameters) or number_named(choice, parameters) or choice.isdecimal():
        return _scenarios_of_goods(method, choice, parameters)
    known = list(dict.fromkeys([*method.reach_m, *(scenario.name for scenario in method.scenarios)]))
    hint = did_you_mean(choice, known)
    raise InputError(f'scenario: {method_name} has no "{choice}".{hint} Choose from {", ".join(known)}.')


def _scenarios_of_goods(method: Method, goods: str, parameters: Parameters) -> _Chosen:
    """Return the scenarios of the cargo that stands for a category, a class or a UN number."""
    cargo = identify(goods, parameters)
    model = model_of(goods, parameters)
    notices = stand_in_notices(cargo, parameters)
    if model not in method.reach_m:
        kin = parameters.cargo.kin_of(model)
        if kin not in method.reach_m:
            raise field_error(
                "scenario", f"{method.name} has none for {model}. Choose from {', '.join(method.reach_m)}."
            )
        notices.append(borrowing_notice(model, kin, parameters, "This method"))
        model = kin
    return _Chosen(list(method.only([model]).scenarios), notices)
