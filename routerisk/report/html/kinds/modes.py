"""This is the report that compares a yearly tonnage by road, by rail and by water."""

from collections.abc import Sequence

from routerisk.regulations.cargo import identify
from routerisk.report.html import lay_terms
from routerisk.report.html.document import PageOne, Picture
from routerisk.report.html.findings import ROUTING_LIMITS, Carriage, Findings, Reliance, as_shares, of_deaths
from routerisk.report.html.lay_terms import BY_MODE
from routerisk.report.plots.drawing import Drawing
from routerisk.report.plots.modes import mode_plots
from routerisk.report.text.blocks import Table, table
from routerisk.report.text.modes import comparison_results
from routerisk.schemas.routes import ModeComparison, ModeOption
from routerisk.schemas.study import ByGroup
from routerisk.storage.data import StudyData
from routerisk.wording import counted, deaths_a_year, listed, ratio_in_words, round_number

_VEHICLES = {"road": ("lorry", "lorries"), "rail": ("wagon", "wagons"), "waterway": ("vessel", "vessels")}
_METHOD = (
    "The tonnage is divided into full loads for each mode. Each leg takes a legal route, and lorries run to and from "
    "the railway or the water where that is needed. An option's yearly risk is the sum, over its legs, of the vehicles "
    "a year × the risk of one."
)


def mode_findings(study: StudyData, answer: ModeComparison) -> Findings:
    """Return the findings of a comparison of modes."""
    options = sorted((option for option in answer.options if option.legs), key=_deaths)
    plots = mode_plots(study, answer)
    ends = [options[0].legs[0].stops[0], options[0].legs[-1].stops[-1]]
    trip = " to ".join(lay_terms.stop_in_words(study, end) for end in ends)
    cargo = lay_terms.cargo_in_words(answer.cargo, study.parameters)
    return Findings(
        kind="Road, rail or water?",
        title=f"{answer.tonnes_per_year:,.0f} tonnes of {cargo} a year",
        page_one=_page_one(study, answer, options, trip, plots["modes-map"]),
        reliance=_reliance(study, answer, options),
        summary=[answer.summary],
        pictures=[Picture("How often N or more people die, by each mode (FN curves).", plots["modes-fn-curves"])],
        results=list(comparison_results(answer)),
        method=[_METHOD],
        limits=[*(f"Left out: {text}" for text in answer.left_out), *ROUTING_LIMITS],
    )


def _deaths(option: ModeOption) -> float:
    return option.expected_fatalities_per_year or 0.0


def _deaths_nearby(option: ModeOption) -> float:
    if option.expected_fatalities_by_group is None:
        return _deaths(option)
    return option.expected_fatalities_by_group.neighbours


def _reliance(study: StudyData, answer: ModeComparison, options: Sequence[ModeOption]) -> Reliance:
    """Return what the comparison rests on. A mode bears on it as much as on the option in which it weighs most."""
    model = identify(answer.cargo, study.parameters).model or answer.cargo
    shares: dict[Carriage, float] = {}
    for option in options:
        deaths: dict[Carriage, float] = {}
        for leg in option.legs:
            carriage = Carriage(leg.mode, model)
            deaths[carriage] = deaths.get(carriage, 0) + leg.vehicles_per_year * (leg.route.expected_fatalities or 0)
        for carriage, share in as_shares(deaths).items():
            shares[carriage] = max(share, shares.get(carriage, 0))
    splits = [option.expected_fatalities_by_group for option in options]
    by_group = ByGroup.total(split for split in splits if split)
    return Reliance(
        of_deaths("routes", "nature"),
        [option.mode for option in answer.options],
        shares,
        by_group,
        result="any one option's risk",
    )


def _page_one(
    study: StudyData, answer: ModeComparison, options: Sequence[ModeOption], trip: str, draw_map: Drawing
) -> PageOne:
    cargo = lay_terms.cargo_in_words(answer.cargo, study.parameters)
    variation = study.parameters.decisions.variation
    doubt = variation.class_rate * variation.road_rate
    return PageOne(
        about=(
            f"Each year {answer.tonnes_per_year:,.0f} tonnes of {cargo} are to go from {trip}. This report compares "
            "the risk of accidents with the load if it goes by road, by rail or by water, from door to door."
        ),
        headline=_headline(options),
        finding=_finding(options),
        sureness=_sureness(options, doubt),
        actions=_actions(options, doubt),
        picture=Picture("The way by each mode.", draw_map, "overview"),
        table=_options_table(answer),
    )


def _headline(options: Sequence[ModeOption]) -> str:
    if len(options) == 1:
        return f"On this map, the trip can be made only {BY_MODE[options[0].mode]}."
    least = [BY_MODE[option.mode] for option in options if _deaths(option) == _deaths(options[0])]
    return f"The fewest deaths are expected {listed(least)}."


def _finding(options: Sequence[ModeOption]) -> list[str]:
    best, *others = options
    text = f"{BY_MODE[best.mode].capitalize()}, the transports are expected to cause {deaths_a_year(_deaths(best))}."
    if not _deaths(best):
        text = f"{BY_MODE[best.mode].capitalize()}, the map shows nobody within reach of an accident with the load."
    elif others:
        for other in others:
            ratio = ratio_in_words(_deaths(other) / _deaths(best), "that")
            text += f" {BY_MODE[other.mode].capitalize()}, the risk is {ratio}."
    paragraphs = [text]
    harms = {one.mode: one.expected_harm_m2_per_year for one in options if one.expected_harm_m2_per_year}
    if others and len(harms) == len(options):
        paragraphs.append(f"The harm to nature is least {BY_MODE[min(harms, key=harms.__getitem__)]}.")
    return paragraphs


def _is_clear(options: Sequence[ModeOption], doubt: float) -> bool:
    """Return whether the safest option leads by more than accident rates are in doubt, however people are counted."""
    best, *others = options
    return all(count(other) > doubt * count(best) for other in others for count in (_deaths, _deaths_nearby))


def _sureness(options: Sequence[ModeOption], doubt: float) -> list[str]:
    best, *others = options
    if not others:
        return ["A railway or a waterway beyond this map, or one that it does not show as usable, was not tried."]
    lead = "larger" if _is_clear(options, doubt) else "not safely larger"
    sentences = [
        f"Accident rates may well be {round_number(doubt)} times higher or lower. The lead is {lead} than that."
    ]
    nearby = min(options, key=_deaths_nearby)
    if any(_deaths_nearby(option) < _deaths(option) for option in options):
        outcome = f"the fewest deaths are {BY_MODE[nearby.mode]}"
        if _deaths_nearby(nearby) == _deaths_nearby(best):
            outcome = "the same mode is safest"
        sentences.append(f"People in other vehicles are counted on roads alone. Without them, {outcome}.")
    assumed = [BY_MODE[option.mode] for option in options if option.assumed_rates]
    if assumed:
        sentences.append(f"Some accident rates {listed(assumed)} are assumed, and not taken from a publication.")
    sentences.append("Loading and changing from one vehicle to another are not counted, which favours rail and water.")
    return sentences


def _actions(options: Sequence[ModeOption], doubt: float) -> list[str]:
    best, *others = options
    if not others:
        return [f"Plan the trip {BY_MODE[best.mode]}, or compare again on a larger map with the terminals named."]
    if not _is_clear(options, doubt):
        closest = f"{BY_MODE[best.mode]} and {BY_MODE[others[0].mode]}"
        return [
            "Do not choose the mode on these figures alone. Weigh cost and the risk of reloading too.",
            f"If safety is to decide, get accident counts for this trip {closest}.",
        ]
    if best.mode == "road":
        return ["Keep the load on the road. A change of mode would not make it safer."]
    main_leg = next(leg for leg in best.legs if leg.mode == best.mode)
    ends = listed(list(dict.fromkeys(stop.name for stop in main_leg.stops)))
    return [
        f"Look into carrying the load {BY_MODE[best.mode]}.",
        f"Check that it can be loaded and unloaded at {ends}, and have that risk assessed.",
    ]


def _options_table(answer: ModeComparison) -> Table:
    rows = []
    for option in answer.options:
        if not option.legs:
            rows.append([BY_MODE[option.mode].capitalize(), "not possible on this map", "", ""])
            continue
        main_leg = next(leg for leg in option.legs if leg.mode == option.mode)
        vehicles = counted(main_leg.vehicles_per_year, *_VEHICLES[option.mode])
        if len(option.legs) > 1:
            vehicles += ", and lorries for a part"
        km = sum(leg.route.length_m for leg in option.legs) / 1000
        risk = deaths_a_year(_deaths(option), figure=False)
        rows.append([BY_MODE[option.mode].capitalize(), vehicles, f"{km:,.1f}", risk])
    return table("", ["", "Each year", ">km", "Risk"], rows)
