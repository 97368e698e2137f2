"""This module holds the record of one change of a what-if, and the steps that several kinds of change share."""

from dataclasses import dataclass, field

import numpy as np
import shapely

from routerisk.analysis.decisions.reroutes import main_road_names
from routerisk.analysis.decisions.street_names import towns_at
from routerisk.builder import rescoring
from routerisk.compute.arrays import Array
from routerisk.errors import Fault, InputError, at_place, error_text, with_faults
from routerisk.network.graph.edit import isolate_segments
from routerisk.regulations.cargo import model_of
from routerisk.regulations.rules import given_key
from routerisk.schemas.changes import CargoChange, Change, Close, Stretch, Tunnel
from routerisk.schemas.requests import Mode
from routerisk.storage.data import NetworkData


@dataclass(eq=False)
class AppliedChange:
    """This is one change, with what is learnt about it while it is made.

    Attributes:
        change: The change, as it was asked for.
        label: Its kind and its number among that kind, such as `close 2`.
        where: Its name in errors, which includes its file.
        place: Its place in the request, by which a form finds its fields.
        origin: Its name in the tags that it adds. This differs from that of every earlier change to the study.
        description: What it does, for the answer.
        streets: The main roads that it acts on, by which notices and reroutes name it.
        segments: The segments that it acts on, in rising order. There are none if it names no stretch.
        notes: What it did, and what it cannot move.
        plot: The land on which it adds people, in metres.
    """

    change: Change
    label: str
    where: str
    place: str
    origin: str
    description: str = ""
    streets: str = ""
    segments: Array = field(default_factory=lambda: np.empty(0, int))
    notes: list[str] = field(default_factory=list)
    plot: shapely.Geometry | None = None

    @property
    def mode(self) -> Mode:
        """This is the mode of its stretch. A change that has no stretch counts as one by road."""
        if isinstance(self.change, Stretch):
            return self.change.mode
        return "road"

    @property
    def is_ban(self) -> bool:
        """This is true of a closure and of a tunnel category."""
        return isinstance(self.change, Close | Tunnel)

    @property
    def hours(self) -> str | None:
        """These are the hours of a timed closure. Every other change has None."""
        if isinstance(self.change, Close):
            return self.change.hours
        return None

    @property
    def named_cargoes(self) -> list[str]:
        """These are the cargoes that it is limited to, as the user wrote them."""
        if isinstance(self.change, CargoChange):
            return self.change.cargo
        return []

    def cargo_indices(self, network: NetworkData) -> list[int]:
        """Return the network's index of each cargo that it names, or of every cargo if it names none."""
        try:
            models = [model_of(name, network.parameters) for name in self.named_cargoes]
        except InputError as error:
            faults = [Fault("cargo", error_text(error, "plain"))]
            raise with_faults(at_place(error, f"{self.where}, "), faults) from None
        return sorted({network.risk.cargoes.index(model) for model in models or network.risk.cargoes})

    def is_origin_of(self, tag: str) -> bool:
        """Return whether this change added a tag, or a tag's key."""
        return tag.endswith(given_key("", self.origin))

    def describe_cargoes(self, if_none: str) -> str:
        """Return the cargoes that it names, or other words if it names none."""
        return ", ".join(self.named_cargoes) or if_none

    def name_streets(self, network: NetworkData) -> str:
        """Return the main roads of its segments, with their town if all of them lie in one."""
        # The added metre lets even the shortest segment have its road named.
        names = ", ".join(main_road_names(network, self.segments, network.segments.length_m[self.segments] + 1))
        if not network.on_map:
            return names
        towns = set(towns_at(network, network.segments.middle_xy[self.segments]))
        if len(towns) == 1 and all(towns):
            return f"{names} in {towns.pop()}"
        return names

    def describe_stretch(self, network: NetworkData) -> str:
        """Return the length and the main roads of its segments, such as "1.2 km of High Street"."""
        length_m = network.segments.length_m[self.segments]
        names = self.name_streets(network)
        if length_m.sum() >= 1000:
            return f"{length_m.sum() / 1000:,.1f} km of {names}"
        return f"{length_m.sum():.0f} m of {names}"


def with_separate_ways(network: NetworkData, segments: Array) -> tuple[NetworkData, Array]:
    """Return a network in which some segments lie on ways of their own, and those ways."""
    is_chosen = np.isin(np.arange(len(network.segments)), segments)
    projection = network.map.projection if network.on_map else None
    layout, ways = isolate_segments(rescoring.layout_of(network), is_chosen, projection)
    return rescoring.with_layout(network, layout), ways


def with_values(values: Array, index: Array | tuple[int, Array], new_values: Array | float) -> Array:
    """Return a copy of an array with some of its values replaced."""
    result = np.array(values)
    result[index] = new_values
    return result
