"""This module makes a what-if's changes to the networks and the people. The flows are left to `traffic`."""

import logging
from dataclasses import replace
from typing import assert_never

import numpy as np
import shapely

from routerisk.analysis.whatif.applied import AppliedChange, with_separate_ways
from routerisk.analysis.whatif.bans import close_stretch, set_tunnel_category
from routerisk.analysis.whatif.new_developments import add_road, describe_development, new_people
from routerisk.analysis.whatif.segment_finder import SegmentFinder
from routerisk.analysis.whatif.segment_properties import set_accident_rate, set_speed_limit, set_trans_criterion
from routerisk.builder import rescoring
from routerisk.errors import InputError, about_field, at_place
from routerisk.exposure.features import Places
from routerisk.exposure.index import ExposureIndex
from routerisk.exposure.people import People
from routerisk.regulations.cargo import identify, is_cargo
from routerisk.schemas.changes import (
    AccidentRate,
    CargoChange,
    Changes,
    Close,
    Grow,
    Housing,
    Move,
    NewRoad,
    School,
    Speed,
    Stretch,
    TransChange,
    Tunnel,
)
from routerisk.storage.data import NetworkData, StudyData

_LOG = logging.getLogger(__name__)


class ChangeApplier:
    """This makes changes to a copy of a study.

    Attributes:
        study: The changed study. Its yearly results are stale.
        applied: The record of each change, in the order in which they were made.
        added_people: The people that each new development adds.
        segments_rescored: The number of segments whose fatalities were computed again.
    """

    def __init__(self, study: StudyData) -> None:
        self.study = study
        self.applied: list[AppliedChange] = []
        self.added_people: list[People] = []
        self.segments_rescored = 0
        self._original = study

    def apply(self, changes: Changes, source: str) -> None:
        """Make all the changes of a what-if. `source` names them in errors."""
        first_number = len(self.study.summary.changes) + 1
        for number, (label, change, place) in enumerate(changes.in_order, first_number):
            where = f"{source}, {label}"
            applied = AppliedChange(change=change, label=label, where=where, place=place, origin=f"change {number}")
            with about_field(place, where):
                if isinstance(change, Stretch):
                    self._find_segments(applied, change)
                if not self.study.has_geometry and not isinstance(change, Close | AccidentRate | Grow | Move):
                    raise InputError(f"{where}: a link table takes only close, accident_rate and grow. Remove it.")
                self._make(applied)
            if len(applied.segments):
                applied.streets = applied.name_streets(self.study.networks[applied.mode])
            if self.study.has_geometry:
                self._note_wider_cargoes(applied)
            self.applied.append(applied)
            _LOG.debug("%s: %s", label, applied.description)
        if self.added_people:
            self._rescore_near_new_people()

    def _find_segments(self, applied: AppliedChange, stretch: Stretch) -> None:
        needs_a_road = isinstance(stretch, Speed | Tunnel)
        needs_transports = isinstance(stretch, CargoChange)
        if (needs_a_road and stretch.mode != "road") or (needs_transports and stretch.mode == "pipeline"):
            raise InputError(f"{applied.where}: it cannot be made to a {stretch.mode} network. Remove it.")
        try:
            network = self.study.network(stretch.mode)
        except InputError as error:
            raise at_place(error, f"{applied.where}, ") from None
        if isinstance(stretch, Grow) and not stretch.names_a_place:
            return
        if stretch.segments:
            # The ids are those of the study as it was given, although a new road shifts them.
            network = self._original.networks[stretch.mode]
        applied.segments = np.flatnonzero(SegmentFinder(network).on_stretch(stretch, applied.where))

    def _make(self, applied: AppliedChange) -> None:
        networks = self.study.networks
        change = applied.change
        match change:
            case NewRoad():
                self._replace_network(add_road(self.study, applied, change))
                self.segments_rescored += len(applied.segments)
            case Housing() | School():
                self._add_development(applied, change)
            case Speed():
                self._replace_network(set_speed_limit(self.study, applied, change))
            case AccidentRate():
                self._replace_network(set_accident_rate(self.study, applied, change))
            case TransChange():
                self._replace_network(set_trans_criterion(networks[change.mode], applied, change))
            case Tunnel():
                self._replace_network(set_tunnel_category(networks[change.mode], applied, change))
            case Close():
                self._replace_network(close_stretch(networks[change.mode], applied, change))
            case Grow():
                applied.description = _describe_growth(networks[change.mode], applied, change)
            case Move():
                network, _ = with_separate_ways(networks[change.mode], applied.segments)
                self._replace_network(network)
                applied.description = _describe_move(network, applied, change)
            case _:
                assert_never(change)

    def _replace_network(self, changed: NetworkData) -> None:
        """Put a network in the place of its mode's, and number the segments of all modes in sequence again."""
        networks = self.study.networks | {changed.mode: changed}
        first_id = 0
        for mode, network in networks.items():
            if network.first_id != first_id:
                networks[mode] = replace(network, first_id=first_id)
            first_id += len(network.segments)
        self.study = replace(self.study, networks=networks)

    def _add_development(self, applied: AppliedChange, change: Housing | School) -> None:
        people = new_people(self.study, change, applied.where)
        plot = people.shapes[:][0]
        applied.plot = plot
        applied.description = describe_development(change, plot)
        applied.notes.append("They come on top of anyone who is there now. The roads beside them keep their class.")
        self.added_people.append(people)
        vulnerable_plots = [plot] if isinstance(change, School) else []
        exposure = self.study.exposure.joined(ExposureIndex.of(people, plot, vulnerable_plots))
        self.study = replace(self.study, exposure_index=exposure)
        if isinstance(change, School):
            self._add_vulnerable_place(change, plot)

    def _add_vulnerable_place(self, school: School, plot: shapely.Geometry) -> None:
        known = self.study.map.places
        xy = shapely.get_coordinates(plot.point_on_surface())
        places = Places(kind=[*known.kind, school.kind], name=[*known.name, school.name], xy=np.vstack([known.xy, xy]))
        for network in self.study.networks.values():
            self._replace_network(rescoring.on_map(network, places=places))

    def _rescore_near_new_people(self) -> None:
        plots = [applied.plot for applied in self.applied if applied.plot]
        for network in self.study.networks.values():
            segments = np.unique(np.concatenate([rescoring.within_reach(network, plot) for plot in plots]))
            _LOG.info("Scoring %d %s segments again for the new people", len(segments), network.mode)
            method = rescoring.method_of(self.study, network)
            self._replace_network(rescoring.with_people(network, segments, self.study.exposure, method))
            self.segments_rescored += len(segments)

    def _note_wider_cargoes(self, applied: AppliedChange) -> None:
        """Say so where a change names one substance, and so acts on all that share its risk model."""
        parameters = self.study.parameters
        for name in applied.named_cargoes:
            if is_cargo(name, parameters):
                model = identify(name, parameters).model
                if model not in (name, None):
                    applied.notes.append(f"{name} stands for all {model}: a change acts on a whole kind of cargo.")


def _describe_growth(network: NetworkData, applied: AppliedChange, change: Grow) -> str:
    stretch = f"the whole {change.mode} network"
    if len(applied.segments):
        stretch = applied.describe_stretch(network)
    cargoes = applied.describe_cargoes(if_none="every cargo")
    if change.add_per_year:
        return f"Add {change.add_per_year:,.0f} transports a year of {cargoes} on {stretch}"
    return f"Multiply the transports of {cargoes} on {stretch} by {change.factor:g}"


def _describe_move(network: NetworkData, applied: AppliedChange, change: Move) -> str:
    cargoes = applied.describe_cargoes(if_none="every cargo")
    target = ", ".join(change.to) or "the fastest legal way round"
    return f"Move {change.share:.0%} of {cargoes} from {applied.describe_stretch(network)} to {target}"
