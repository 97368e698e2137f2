"""The individual risk of a study's networks is mapped for each mode, and for all modes together."""

from collections.abc import Mapping
from typing import NamedTuple

from routerisk.compute.arrays import Progress
from routerisk.compute.executor import TileExecutor
from routerisk.exposure.index import ExposureIndex
from routerisk.risk.contours import Contours, RiskGrid, contour_levels, risk_contours
from routerisk.schemas.requests import Mode
from routerisk.storage.data import NetworkData


class IndividualRiskMap(NamedTuple):
    """The individual risk of a whole study.

    Attributes:
        grids: Each mode's grid of individual risk.
        contours: Each mode's contours.
        total_contours: The contours of the sum of all modes.
    """

    grids: dict[Mode, RiskGrid]
    contours: dict[Mode, Contours]
    total_contours: Contours


def map_individual_risk(
    networks: Mapping[Mode, NetworkData],
    exposure: ExposureIndex,
    executor: TileExecutor,
    progress: Progress,
) -> IndividualRiskMap:
    """Return the grids and the contours of the individual risk from the networks' yearly releases."""
    releases = [network.releases for network in networks.values()]
    levels = contour_levels(next(iter(networks.values())).criteria_sets)
    grids, contours, total_contours = risk_contours(releases, exposure.outline_index, levels, executor, progress)
    return IndividualRiskMap(
        grids=dict(zip(networks, grids, strict=True)),
        contours=dict(zip(networks, contours, strict=True)),
        total_contours=total_contours,
    )
