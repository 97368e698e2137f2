"""This module works out the overview of a large study, with which a what-if need not weigh all of it."""

from dataclasses import replace
from weakref import WeakKeyDictionary

import numpy as np

from routerisk.compute.area import square_of
from routerisk.compute.arrays import run_starts
from routerisk.storage import overview
from routerisk.storage.data import StudyData
from routerisk.storage.map_index import MapIndex
from routerisk.storage.overview import Overview

_WORST_PLACES = 60
_WORKED_OUT = WeakKeyDictionary[StudyData, Overview]()


def is_large(study: StudyData) -> bool:
    """Return whether a study is one of people on a map, with so many segments that an overview pays."""
    first = next(iter(study.networks.values()))
    return study.has_geometry and first.has_people and study.summary.segments >= overview.LEAST_SEGMENTS


def with_overview(study: StudyData) -> StudyData:
    """Return a study that is about to be saved, with an overview of its present figures if it is large."""
    study = replace(study, overview=None, map_index=MapIndex())  # Those of an original do not hold for a copy.
    if not is_large(study):
        return study
    return replace(study, overview=_work_out(study))


def overview_of(study: StudyData) -> Overview:
    """Return the overview that a study keeps. For one of an earlier version, it is worked out once."""
    if study.overview:
        return study.overview
    if study not in _WORKED_OUT:
        _WORKED_OUT[study] = _work_out(study)
    return _WORKED_OUT[study]


def _work_out(study: StudyData) -> Overview:
    # The build of a small study is spared these imports.
    from routerisk.analysis.decisions.situation import Situation
    from routerisk.analysis.hotspots.ranking import hotspots
    from routerisk.schemas.requests import HotspotsRequest

    networks = study.networks.values()
    xy = np.vstack([network.segments.middle_xy for network in networks])
    worst = hotspots(study, HotspotsRequest.checked({"top": _WORST_PLACES})).hotspots
    scores = np.concatenate([network.trans_scores for network in networks])
    squares = square_of(xy)
    order = np.lexsort((-scores, squares))
    highest = order[run_starts(squares[order])]
    return Overview(
        totals=Situation.from_flows(study).totals(),
        worst_xy=xy[[spot.segment_id for spot in worst]],
        worst_segment=np.array([spot.segment_id for spot in worst], int),
        worst_stretch_m=np.array([spot.stretch_m or 0 for spot in worst], float),
        trans_xy=xy[highest],
        trans_score=scores[highest].astype(np.int32),
    )
