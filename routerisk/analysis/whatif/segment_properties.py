"""This module changes a property of some segments: their speed limit, their accident rate or a TRANS criterion.

Each function that sets one returns the changed network, and writes a description and notes into the change's record.
"""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from routerisk.analysis.whatif.applied import AppliedChange, with_separate_ways, with_values
from routerisk.builder import rescoring
from routerisk.compute.arrays import Array, intern
from routerisk.errors import InputError, did_you_mean
from routerisk.io.spelling import column_key
from routerisk.io.table import table_of
from routerisk.methods.trans.cells import Cells
from routerisk.methods.trans.grades import CLASSES, USER, class_meanings, class_of
from routerisk.network.graph.links import Links
from routerisk.network.graph.segments import CLASS_REASONS, ROAD_CLASSES, Segments
from routerisk.network.modes.road_classes import class_of_reason, reasons_by_limit
from routerisk.regulations.tag_reading import base_key
from routerisk.schemas.changes import AccidentRate, Speed, TransChange
from routerisk.storage.data import NetworkData, StudyData


def set_speed_limit(study: StudyData, applied: AppliedChange, change: Speed) -> NetworkData:
    """Set the speed limit on a stretch of road. Unless it is a motorway, the limit also decides its class of road."""
    limit_kph = change.limit_kph
    network = study.networks[change.mode]
    applied.description = f"Set the speed limit on {applied.describe_stretch(network)} to {limit_kph:g} km/h"
    network, ways = with_separate_ways(network, applied.segments)
    old_segments = network.segments
    segments = _segments_with_limit(old_segments, applied.segments, limit_kph, study)
    network = replace(network, links=_links_with_limit(network.links, ways, limit_kph))

    # A uniform run of TRANS ends where the speed limit changes.
    trans = network.map.trans
    _, run_kind = intern(zip(trans.run_kind.tolist(), segments.speed_limit_kph.round().tolist(), strict=True))
    network = rescoring.on_map(network, trans=replace(trans, run_kind=run_kind))
    speed_class = int(class_of(network.grader.criteria["speed_limit"], limit_kph))
    network = _with_trans_class(network, applied.segments, "speed_limit", speed_class)

    method = rescoring.method_of(study, network)
    is_reclassed = segments.rate_class != old_segments.rate_class
    if method.rates_by_road_type:
        note = (
            f"It cannot move what one transport risks there: the table “{study.summary.rates}” has one accident rate "
            "for each type of road, whatever its limit. To assume an effect, add an accident_rate."
        )
    elif is_reclassed.any():
        network = rescoring.with_rates(network, segments, method)
        road_class = " or ".join(ROAD_CLASSES[index] for index in np.unique(segments.rate_class[is_reclassed]))
        reclassed_km = old_segments.length_m @ is_reclassed / 1000
        note = f"{reclassed_km:,.1f} km take the accident and outflow rates of a {road_class} road."
    else:
        note = (
            f"It cannot move what one transport risks there: {study.summary.method} has one accident rate for "
            "each class of road, and the class stays. To assume an effect, add an accident_rate."
        )
    applied.notes.append(note)
    return replace(network, segments=segments)


def _segments_with_limit(segments: Segments, chosen: Array, limit_kph: float, study: StudyData) -> Segments:
    """Return the segments with a new limit on some. A motorway keeps its class, as does a road that was given one."""
    is_motorway = segments.rate_class[chosen] == ROAD_CLASSES.index("motorway")
    by_limit = chosen[~is_motorway & (segments.class_reason[chosen] != CLASS_REASONS.index("given"))]
    reason = reasons_by_limit(
        np.full(len(by_limit), limit_kph), segments.is_in_town[by_limit], study.parameters, study.locale
    )
    return replace(
        segments,
        rate_class=with_values(segments.rate_class, by_limit, class_of_reason(reason)),
        class_reason=with_values(segments.class_reason, by_limit, reason),
        speed_limit_kph=with_values(segments.speed_limit_kph, chosen, limit_kph),
        speed_is_mapped=with_values(segments.speed_is_mapped, chosen, True),
    )


def _links_with_limit(links: Links, ways: Array, limit_kph: float) -> Links:
    """Return the links with a new speed limit on some ways. A limit there for lorries alone stays."""
    speed_tags = list(links.speed_tags)
    for index in links.way_speeds[ways]:
        for_lorries = {key: value for key, value in links.speed_tags[index].items() if base_key(key) != "maxspeed"}
        speed_tags.append(for_lorries | {"maxspeed": f"{limit_kph:g}"})
    way_speeds = with_values(links.way_speeds, ways, len(links.speed_tags) + np.arange(len(ways)))
    return replace(links, speed_tags=speed_tags, way_speeds=way_speeds)


def set_accident_rate(study: StudyData, applied: AppliedChange, change: AccidentRate) -> NetworkData:
    """Multiply the accident rate on a stretch, or set a new one."""
    network = study.networks[change.mode]
    chosen = applied.segments
    present_per_km = network.risk.accident_probability[chosen] / network.segments.length_m[chosen] * 1000
    if not present_per_km.all():
        raise InputError(f"{applied.where}: the study has no accidents there to change. Give a rate in the build.")
    new_per_km: Array | float
    if change.factor:
        new_per_km = present_per_km * change.factor
        figure = f"{change.factor:g} times what it is"
    else:
        assert change.per_million_km, "The request has checked that one of the two is given."
        new_per_km = change.per_million_km / 1e6
        figure = f"{change.per_million_km:g} per million km"
    segments = replace(network.segments, given_rate=with_values(network.segments.given_rate, chosen, new_per_km))
    applied.description = f"Set the accident rate on {applied.describe_stretch(network)} to {figure}"
    method = None
    if network.on_map:
        method = rescoring.method_of(study, network)
        applied.notes.append("It cannot move TRANS, which takes no accident rate.")
    return rescoring.with_rates(network, segments, method)


def roads_without_rate_factors(
    before: StudyData, after: StudyData, changes: Sequence[AppliedChange]
) -> NetworkData | None:
    """Return the changed roads with the accident rates that factors have multiplied put back, or None if none were."""
    roads = after.networks.get("road")
    if roads is None or not roads.on_map:
        return None
    given_before = before.network("road").segments.given_rate
    given_rate = np.full(len(roads.segments), np.nan)
    given_rate[: len(given_before)] = given_before
    has_factor = False
    for applied in changes:
        change = applied.change
        if not isinstance(change, AccidentRate) or applied.mode != "road":
            continue
        if change.factor:
            has_factor = True
        else:
            given_rate[applied.segments] = roads.segments.given_rate[applied.segments]
    if not has_factor:
        return None
    segments = replace(roads.segments, given_rate=given_rate)
    return rescoring.with_rates(roads, segments, rescoring.method_of(after, roads))


def set_trans_criterion(network: NetworkData, applied: AppliedChange, change: TransChange) -> NetworkData:
    """Set the class of one TRANS criterion on a stretch."""
    criteria = network.grader.criteria
    name = column_key(change.criterion)
    if name not in criteria:
        cure = did_you_mean(name, criteria) or f" Give one of {', '.join(criteria)}."
        raise InputError(f'{applied.where}: "{change.criterion}" is no TRANS criterion by {change.mode}.{cure}')
    # The class is read as the one cell of a table, so that it may be written in every way that a table takes.
    try:
        class_index = Cells(table_of("", [{name: change.class_}]), [name]).class_(0, name, criteria[name])
    except InputError as error:
        _cell_name, _, problem = str(error).partition(": ")
        raise InputError(f"{applied.where}, class: {problem}") from None
    letter = CLASSES[class_index]
    meaning = class_meanings(criteria[name])[letter]
    in_words = name.replace("_", " ")
    applied.description = f"Set {in_words} on {applied.describe_stretch(network)} to class {letter} ({meaning})"
    applied.notes.append("It cannot move the fatalities or the contours, which take no TRANS criterion.")
    return _with_trans_class(network, applied.segments, name, class_index)


def _with_trans_class(network: NetworkData, segments: Array, criterion: str, class_index: int) -> NetworkData:
    trans = network.map.trans
    cells = (list(network.grader.criteria).index(criterion), segments)
    classes = with_values(trans.classes, cells, class_index)
    origin = with_values(trans.origin, cells, USER)
    return rescoring.on_map(network, trans=replace(trans, classes=classes, origin=origin))
