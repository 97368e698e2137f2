"""This module compares individual risk before and after: the people inside its contours, and who loses."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from routerisk.analysis.decisions.losers import losers_and_gainers
from routerisk.analysis.decisions.situation import Situation, pad_segments
from routerisk.analysis.decisions.wording import SAME_WITHIN
from routerisk.compute.arrays import Array
from routerisk.risk.contours import contour_levels, tiles_touched
from routerisk.risk.risk_change import Exposed, RiskChange, lowest_level, risk_change
from routerisk.schemas.losers import LosersAndGainers
from routerisk.storage.data import StudyData

# Beyond this share of all tiles, the people inside the contours are counted afresh, and not as a change.
_MOST_TILES_RECOUNTED = 0.4


class IndividualComparison(NamedTuple):
    """These are the people inside each contour before and after, as [level, period], and who loses and gains."""

    inside_before: Array
    inside_after: Array
    losers_and_gainers: LosersAndGainers


def compare_individual_risk(before: Situation, after: Situation, *, is_whole: bool) -> IndividualComparison:
    """Compare two situations. A study knows the counts for its own flows, so only what has changed is worked out."""
    if before.is_of_trips:
        change = change_between(before.study, after.study, None)
        people = losers_and_gainers(after.study, change, is_of_trips=True)
        return IndividualComparison(change.inside_before, change.inside_after, people)
    stored = np.array([list(dict(contour.people_inside).values()) for contour in before.study.summary.contours])
    corners = changed_tiles(before.study, after.study)
    tile_count = max(len(grid.corner_xy) for grid in before.study.grids.values())
    if is_whole and len(corners) > _MOST_TILES_RECOUNTED * tile_count:
        change = change_between(before.study, after.study, None)
        inside_after = change.inside_after
    else:
        change = change_between(before.study, after.study, corners)
        inside_after = stored + change.inside_after - change.inside_before
    return IndividualComparison(stored, inside_after, losers_and_gainers(after.study, change))


def changed_tiles(before: StudyData, after: StudyData) -> Array:
    """Return the corners of the tiles on which individual risk or the people may differ between two studies."""
    changed_releases = []
    for mode, network in after.networks.items():
        if network is before.networks[mode]:
            continue
        per_year_before = pad_segments(before.networks[mode].releases_per_year, len(network.segments))
        change = abs(network.releases_per_year - per_year_before)
        is_changed = change > SAME_WITHIN * per_year_before
        changed_releases.append(replace(network.releases, per_year=change * is_changed))
    new_people_bounds = after.exposure.bounds[len(before.exposure.bounds) :]
    parameters = after.parameters
    level = lowest_level(contour_levels(after.criteria_sets), parameters.decisions.notable_change)
    return tiles_touched(changed_releases, new_people_bounds, level)


def change_between(before: StudyData, after: StudyData, corners: Array | None) -> RiskChange:
    """Return the change in individual risk from one study to another, on the tiles with these corners or on all."""
    networks = {*before.networks.values(), *after.networks.values()}
    releases = {network: network.releases for network in networks}

    def exposed(study: StudyData) -> Exposed:
        return Exposed([releases[network] for network in study.networks.values()], study.exposure.outline_index)

    parameters = after.parameters
    levels = contour_levels(after.criteria_sets)
    return risk_change(exposed(before), exposed(after), levels, parameters.decisions.notable_change, corners)
