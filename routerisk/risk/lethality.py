"""The chance of death round a release, averaged over all scenarios and weather. Individual risk is summed from it."""

from dataclasses import dataclass
from functools import partial

import numpy as np

from routerisk.compute.arrays import Array
from routerisk.compute.machine import parallel_map
from routerisk.frequency.weather import DIRECTIONS, Weather
from routerisk.methods.footprint import INDOOR, OUTDOOR, UNPROTECTED, Footprint, Method
from routerisk.risk.polar import SECTORS, SECTORS_PER_DIRECTION
from routerisk.risk.transport import footprint_chances

_LEAST_STEP_M = 0.5
_STEPS_PER_RADIUS = 80
_SAMPLES_ACROSS_A_SECTOR = np.array([-0.375, -0.125, 0.125, 0.375])


@dataclass(frozen=True, eq=False)
class Lethality:
    """The chance of death per release, by distance and bearing from the accident.

    Each wind direction is spread over its whole 30°, so that the risk beside a road does not hang on its bearing.

    Attributes:
        radius_m: The distances at which the chance is given, rising from zero.
        chance: The chance for someone unprotected, as [cargo, radius, sector]. Sector 0 is centred due south.
        by_count: The chance indoors and outdoors, by day and by night, as [radius, direction, cargo, presence].
    """

    radius_m: Array
    chance: Array
    by_count: Array

    def at(self, cargo: int, east_m: Array, north_m: Array) -> Array:
        """Return the chance of death for someone unprotected, at these offsets from the accident."""
        position = np.interp(np.hypot(east_m, north_m), self.radius_m, np.arange(len(self.radius_m)))
        ring = np.minimum(position.astype(int), len(self.radius_m) - 2)
        sector = np.round(np.arctan2(-east_m, -north_m) / (2 * np.pi) * SECTORS).astype(int) % SECTORS
        inner = self.chance[cargo, ring, sector]
        outer = self.chance[cargo, ring + 1, sector]
        return np.asarray(inner + (position - ring) * (outer - inner))

    def round_about(self, cargo: int, distance_m: float) -> float:
        """Return the chance of death at a distance from the accident, as the mean over all bearings."""
        return float(np.interp(distance_m, self.radius_m, self.chance[cargo].mean(axis=1)))

    def extent_m(self, cargo: int) -> float:
        """Return the distance beyond which a cargo kills nobody."""
        is_lethal = self.chance[cargo, :-1].any(axis=1)
        return float(self.radius_m[1:][is_lethal].max(initial=0))

    def distance_to_cut_off_m(self, cargo: int, share: float) -> float:
        """Return how far from the accident a straight line lies that cuts off a share of a cargo's lethal area."""
        ring_area = self.chance[cargo].mean(axis=1) * self.radius_m * np.gradient(self.radius_m)
        cosine = self.radius_m[:, None] / self.radius_m.clip(min=_LEAST_STEP_M)
        area_beyond = np.arccos(cosine.clip(max=1)) @ ring_area / np.pi
        return float(self.radius_m[np.argmax(area_beyond <= share * ring_area.sum())])


def mean_lethality(method: Method, weather: Weather, by_scenario: bool = False) -> Lethality:
    """Return a method's lethality in this weather.

    With `by_scenario`, the scenarios take the place of the cargoes. That is for a site, which needs only the chance for
    someone unprotected, so `by_count` is then left at zero.
    """
    footprints, scenario_of, chances = footprint_chances(method, weather)
    radius_m = _radii(max(footprint.extent_m for footprint in footprints))
    cargoes = list(method.release_probability)
    row_of_scenario = [cargoes.index(scenario.cargo) for scenario in method.scenarios]
    if by_scenario:
        row_of_scenario = list(range(len(method.scenarios)))
    rows = max(row_of_scenario) + 1
    spread = _sectors_of_directions()
    wind_sector = (np.arange(SECTORS) - np.arange(SECTORS)[:, None]) % SECTORS  # As [sector off the wind, sector].
    unprotected = np.zeros((rows, len(radius_m), SECTORS))
    by_presence = np.zeros((len(radius_m), DIRECTIONS, rows, 2, 2))
    sampled = parallel_map(partial(_sample_footprint, radius_m), footprints)
    for lethality, scenario, chance in zip(sampled, scenario_of, chances, strict=True):
        row = row_of_scenario[scenario]
        rings = lethality.shape[1]
        wind = chance @ weather.period_share @ spread
        unprotected[row, :rings] += np.einsum("rs,st->rt", lethality[UNPROTECTED], wind[wind_sector])
        if by_scenario:
            continue
        wind_by_period = (chance.T @ spread)[:, wind_sector] @ spread.T
        by_presence[:rings, :, row] += np.einsum(
            "lrs,psd->rdlp", lethality[[INDOOR, OUTDOOR]], wind_by_period, optimize=True
        )
    return Lethality(radius_m, unprotected, by_presence.reshape(*by_presence.shape[:3], -1).astype(np.float32))


def _radii(extent_m: float) -> Array:
    """Return distances out to just beyond an extent, in steps that grow with the distance."""
    radii = [0.0]
    while radii[-1] <= extent_m:
        radii.append(radii[-1] + max(_LEAST_STEP_M, radii[-1] / _STEPS_PER_RADIUS))
    return np.array(radii)


def _sectors_of_directions() -> Array:
    """Return each wind direction's share in each sector. The two sectors on a direction's edges are half in it."""
    centres = np.arange(0, SECTORS, SECTORS_PER_DIRECTION)[:, None]
    sectors_off = abs((np.arange(SECTORS) - centres + SECTORS // 2) % SECTORS - SECTORS // 2)
    return np.asarray((SECTORS_PER_DIRECTION / 2 + 0.5 - sectors_off).clip(0, 1) / SECTORS_PER_DIRECTION)


def _sample_footprint(radius_m: Array, footprint: Footprint) -> Array:
    """Return a footprint's lethality out to its extent, as [protection, radius, sector off the wind].

    A footprint is alike on both sides of the wind, so one side is sampled and then mirrored.
    """
    sectors = np.arange(SECTORS // 2 + 1)[:, None] + _SAMPLES_ACROSS_A_SECTOR
    angle = (sectors * 2 * np.pi / SECTORS)[None]
    radius = radius_m[radius_m <= footprint.extent_m][:, None, None]
    one_side = footprint.lethality(radius * np.cos(angle), radius * np.sin(angle)).mean(axis=3)
    return np.concatenate([one_side, one_side[..., -2:0:-1]], axis=2)
