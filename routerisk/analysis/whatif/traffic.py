"""This module changes a study's own flows, when a what-if has no trips: it grows, moves and diverts them."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import partial

import numpy as np

from routerisk.analysis.decisions.assignment import PathFlow
from routerisk.analysis.decisions.reroutes import assess_reroute, main_road_names
from routerisk.analysis.decisions.street_names import places_at
from routerisk.analysis.decisions.tunnels import once_per_tunnel
from routerisk.analysis.geometry import compass_direction
from routerisk.analysis.whatif.access import CargoAccess
from routerisk.analysis.whatif.applied import AppliedChange
from routerisk.analysis.whatif.diversion import Detour, FlowDiverter, NoDetourError
from routerisk.analysis.whatif.hours import BanRegime, ban_regimes
from routerisk.analysis.whatif.segment_finder import SegmentFinder
from routerisk.compute.arrays import Array
from routerisk.cures import Cure
from routerisk.errors import Fault, NoRouteError, with_cure, with_faults
from routerisk.frequency.weather import PERIODS
from routerisk.notices import Notice
from routerisk.notices.whatif import DETOUR_IS_FASTER, FLOW_ENDS_WITHIN_CHANGE
from routerisk.routing.tunnels import DoubtfulTunnels
from routerisk.schemas.changes import Close, Grow, Move
from routerisk.schemas.decisions import Reroute
from routerisk.storage.data import NetworkData

_NOTABLY_FASTER = 0.95  # This is a share of the old way's time.
_ROUNDING_SHARE = 1e-8

_ClosedArcs = Mapping[AppliedChange, Array]
"""For each change, this says by arc whether one cargo must leave it."""


@dataclass(eq=False)
class _DetourGroup:
    """These detours leave the same segments and take the same others, so they are tested as one reroute.

    Attributes:
        first: The first of them.
        counts: Their transports a year, as [cargo, period].
        directions: The compass directions in which they pass.
    """

    first: Detour
    counts: Array
    directions: set[str] = field(default_factory=set)


class FlowChanger:
    """This makes the changes of one mode to its flows, and adds notes to the changes' records.

    Attributes:
        flows: The transports a year, as [cargo, period, segment].
        reroutes: The tests of all the detours, the weightiest first.
        notices: The notices about the detours.
        tunnel_notices: The notices about the doubtful tunnels that they take.
        has_traced_far: Whether any stream had to be traced beyond the usual distance.
    """

    def __init__(self, network: NetworkData, changes: Sequence[AppliedChange]) -> None:
        self.flows = np.array(network.map.yearly.by_period)
        self.reroutes: list[Reroute] = []
        self.notices: list[Notice] = []
        self.tunnel_notices: list[Notice] = []
        self.has_traced_far = False
        self._network = network
        self._changes = changes
        self._bans = [applied for applied in changes if applied.is_ban]
        self._permanent_bans = tuple(ban for ban in self._bans if not ban.hours)
        self._access = CargoAccess(network, self._bans)
        self._shift_by_change: dict[AppliedChange, Array] = {}
        self._changes_with_local_flow: set[AppliedChange] = set()

    def apply(self) -> None:
        """Grow and move the flows, and then send round what the bans turn away."""
        for applied in self._changes:
            match applied.change:
                case Grow():
                    self._grow(applied, applied.change)
                case Move():
                    self._move(applied, applied.change)
        if self._bans:
            regimes = ban_regimes(self._bans, self._network.parameters)
            shifts = [self._shift_round_bans(regime) for regime in regimes if regime.active]
            self._add_shift(np.sum(shifts, axis=0))
        for applied in self._changes:
            self._note_diversion(applied)
        self.reroutes.sort(key=lambda reroute: -reroute.trips_per_year * reroute.present_risk)

    def _grow(self, applied: AppliedChange, change: Grow) -> None:
        network = self._network
        segments = applied.segments
        if not len(segments):
            segments = np.arange(len(network.segments))
        cargoes = applied.cargo_indices(network)
        cells = _cells(cargoes, segments)
        if change.add_per_year:
            self._access.require_open(segments, cargoes, active=(), where=applied.where)
            shares = np.outer(network.risk.period_share, network.segments.flow_share[segments])
            self.flows[cells] += change.add_per_year * shares
        elif self.flows[cells].any():
            self.flows[cells] *= change.factor
        else:
            applied.notes.append(
                "It cannot move a figure: the study has no such flow. To start one, give add_per_year."
            )
        if len(applied.segments):
            applied.notes.append("The roads that lead to it keep their flows.")
        if any(np.isin(ban.segments, applied.segments).any() for ban in self._bans):
            applied.notes.append("Another change closes it, so what may not pass is sent round, between its ends.")

    def _move(self, applied: AppliedChange, change: Move) -> None:
        network = self._network
        cargoes = [cargo for cargo in applied.cargo_indices(network) if self.flows[cargo][:, applied.segments].any()]
        is_target = SegmentFinder(network).on_roads(change.to, f"{applied.where}, to (by the same mode)")
        if not cargoes:
            applied.notes.append("It cannot move a figure: the study has no such flow there.")
        elif is_target.any():
            self._move_to_segments(applied, change.share, cargoes, np.flatnonzero(is_target))
        else:
            link_is_left = np.isin(np.arange(len(network.links)), network.segments.link[applied.segments])
            closed_arcs = {applied: link_is_left.repeat(2)}
            regime = BanRegime(active=self._permanent_bans, share=np.full(len(PERIODS), change.share))
            self._add_shift(self._shift_round(regime, dict.fromkeys(cargoes, closed_arcs)))

    def _move_to_segments(self, applied: AppliedChange, share: float, cargoes: list[int], target: Array) -> None:
        """Take a share of the flows off a stretch, and put their mean, where there is any, on the target segments."""
        segments = self._network.segments
        self._access.require_open(target, cargoes, self._permanent_bans, applied.where)
        source_cells = _cells(cargoes, applied.segments)
        leaving = self.flows[source_cells] * share
        line_length_m = (segments.length_m * segments.flow_share)[applied.segments]
        used_length_m = (leaving.any(axis=1) * line_length_m).sum(axis=1)
        moved = leaving @ segments.length_m[applied.segments] / used_length_m[:, None]
        self.flows[source_cells] -= leaving
        self.flows[_cells(cargoes, target)] += moved[..., None] * segments.flow_share[target]
        applied.notes.append(
            f"{moved.sum():,.0f} transports a year move. The roads that lead to either keep their flows."
        )

    def _add_shift(self, shift: Array) -> None:
        """Add a shift to the flows, without the traces that rounding leaves where it takes a whole flow away."""
        shifted = self.flows + shift
        self.flows = np.where(shifted > _ROUNDING_SHARE * self.flows, shifted, 0)

    def _shift_round_bans(self, regime: BanRegime) -> Array:
        carried = np.flatnonzero(self.flows.any(axis=(1, 2))).tolist()
        closed_by_cargo = {cargo: self._access.restricted_arcs(cargo, regime.active) for cargo in carried}
        return self._shift_round(regime, closed_by_cargo)

    def _shift_round(self, regime: BanRegime, closed_by_cargo: Mapping[int, _ClosedArcs]) -> Array:
        """Return what the detours of one regime add to the flows and take off them, as [cargo, period, segment]."""
        segment_count = len(self._network.segments)
        shift = np.zeros(self.flows.shape)
        for cargo, closed_arcs in closed_by_cargo.items():
            groups: dict[tuple[bytes, bytes], _DetourGroup] = {}
            diverter = self._diverter(regime, cargo, closed_arcs)
            for period, detour in self._detours(diverter, regime, cargo, closed_arcs):
                detour_shift = np.bincount(detour.after.segments, minlength=segment_count) * detour.amount
                detour_shift[detour.before.segments] -= detour.amount
                shift[cargo, period] += detour_shift
                self.has_traced_far |= detour.is_traced_far
                self._record_detour(detour, detour_shift, closed_arcs)
                if len(detour.after.segments):
                    key = (np.flatnonzero(detour_shift > 0).tobytes(), np.flatnonzero(detour_shift < 0).tobytes())
                    group = groups.setdefault(key, _DetourGroup(first=detour, counts=np.zeros(shift.shape[:2])))
                    group.counts[cargo, period] += detour.amount
                    group.directions.add(self._direction(detour))
            for group in groups.values():
                self._note_tunnels(group.first, cargo)
            if groups:
                name = self._network.risk.cargoes[cargo]
                self._assess_groups(list(groups.values()), diverter, name, regime.name_suffix)
        return shift

    def _diverter(self, regime: BanRegime, cargo: int, closed_arcs: _ClosedArcs) -> FlowDiverter:
        return FlowDiverter(
            self._network,
            router_after=self._access.router(regime.active),
            router_before=self._access.router(()),
            vehicle=self._access.vehicle(cargo),
            is_closed=np.any(list(closed_arcs.values()), axis=0),
        )

    def _detours(
        self, diverter: FlowDiverter, regime: BanRegime, cargo: int, closed_arcs: _ClosedArcs
    ) -> list[tuple[int, Detour]]:
        """Return the detours of one cargo in one regime, each after its period."""
        detours = []
        for period in np.flatnonzero(regime.share).tolist():
            flows = self.flows[cargo, period] * regime.share[period]
            try:
                detours += [(period, detour) for detour in diverter.detours(flows)]
            except NoDetourError as error:
                raise self._no_way_round(error.link, cargo, closed_arcs) from None
        return detours

    def _direction(self, detour: Detour) -> str:
        start_xy, end_xy = self._network.segments.middle_xy[detour.before.segments[[0, -1]]]
        return compass_direction(end_xy - start_xy)

    def _assess_groups(self, groups: list[_DetourGroup], diverter: FlowDiverter, cargo: str, suffix: str) -> None:
        """Test each group as a reroute, which is named by the places where it leaves its old way and rejoins it."""
        network = self._network
        ends = np.array([_ends_of_difference(group.first) for group in groups])
        end_names = places_at(network, network.segments.middle_xy[ends.ravel()])
        for group, start, end in zip(groups, end_names[::2], end_names[1::2], strict=True):
            name = f"{cargo} from {start} to {end}"
            if start == end:
                name = f"{cargo} on {start}"
            if len(group.directions) > 1:
                name += ", both ways"
            elif start == end:
                name += f", {min(group.directions)}bound"
            flow = PathFlow(path=group.first.after, counts=group.counts, per_year=group.counts.sum())
            most_direct = partial(diverter.most_direct, group.first)
            reroute = assess_reroute(name + suffix, network, group.first.before, flow, most_direct)
            if reroute:
                self.reroutes.append(reroute)

    def _note_tunnels(self, detour: Detour, cargo: int) -> None:
        """Add a notice for each doubtful tunnel on a detour, unless its flow took that tunnel before."""
        tunnels = DoubtfulTunnels(detour.search, self._access.load(cargo))
        as_before = set(tunnels.notices([detour.before.source]))
        added = [notice for notice in tunnels.notices([detour.after.source]) if notice not in as_before]
        self.tunnel_notices = once_per_tunnel([*self.tunnel_notices, *added])

    def _record_detour(self, detour: Detour, shift: Array, closed_arcs: _ClosedArcs) -> None:
        """Credit a detour to each change that lies on its old way, and add the notices that it calls for."""
        link_of_segment = self._network.segments.link
        arcs_before = 2 * link_of_segment[detour.before.segments]
        arcs_after = 2 * link_of_segment[detour.after.segments]
        for applied, is_closed in closed_arcs.items():
            if not is_closed[arcs_before].any():
                continue
            self._shift_by_change[applied] = self._shift_by_change.get(applied, 0) + shift
            if is_closed[arcs_after].any():
                self._changes_with_local_flow.add(applied)
            if detour.is_cut_short:
                self.notices.append(FLOW_ENDS_WITHIN_CHANGE(change=applied.streets))
            elif detour.after.duration_s < _NOTABLY_FASTER * detour.before.duration_s:
                self.notices.append(DETOUR_IS_FASTER(change=applied.streets))

    def _note_diversion(self, applied: AppliedChange) -> None:
        """Say where a change has sent the flow, or that it has turned none away."""
        network = self._network
        shift = self._shift_by_change.get(applied, np.zeros(0))
        gaining = np.flatnonzero(shift > 0)
        has_local_flow = applied in self._changes_with_local_flow
        if len(gaining):
            roads = ", ".join(main_road_names(network, gaining, shift[gaining] * network.segments.length_m[gaining]))
            applied.notes.append(f"With no trips, its flow goes round by the fastest legal way: mostly by {roads}.")
        elif applied.is_ban and not has_local_flow:
            applied.notes.append(
                "It cannot move a figure: it turns away no flow of the study's, and with no trips it draws none."
            )
        if has_local_flow:
            applied.notes.append("Flow that starts or ends there stays.")

    def _no_way_round(self, link: int, cargo: int, closed_arcs: _ClosedArcs) -> NoRouteError:
        network = self._network
        applied = next(applied for applied, is_closed in closed_arcs.items() if is_closed.reshape(-1, 2)[link].any())
        middle = "{lat:.5f},{lon:.5f}".format(**network.links.lat_lon(link, network.links.length_m[link] / 2))
        problem = (
            f"the {network.risk.cargoes[cargo]} on {network.links.name(link)} at {middle} has no "
            "legal way round on this map, and cannot just vanish."
        )
        with_keys = _cure_for_no_way_round(applied, "Give local_access = true", "a new_road")
        plain = _cure_for_no_way_round(applied, "Let local deliveries enter", "a new road")
        error = with_cure(NoRouteError(f"{applied.where}: {problem}"), Cure(plain, with_keys, with_keys))
        return with_faults(error, [Fault(applied.place, problem)])


def _cure_for_no_way_round(applied: AppliedChange, allow_local_access: str, new_road: str) -> str:
    """Return what to do about a flow that a change cuts off, with an interface's words for two of the ways."""
    match applied.change:
        case Close(local_access=True):
            cure = (
                "Local access lets in only what ends within the stretch: close on to where the flow ends, "
                "or close less of it"
            )
        case Close():
            cure = f"{allow_local_access} if it starts or ends there, close less of it"
        case _:
            cure = "Change less of it"
    cure += ", or build from a larger map"
    if applied.mode == "road":
        cure += f", or add {new_road}"
    return f"{cure}."


def _ends_of_difference(detour: Detour) -> Array:
    """Return the segments of the old way just before and just after the part that a detour leaves."""
    segments = detour.before.segments
    left = np.flatnonzero(~np.isin(segments, detour.after.segments))
    if not len(left):
        return np.asarray(segments[[0, -1]])
    return np.asarray(segments[[max(left[0] - 1, 0), min(left[-1] + 1, len(segments) - 1)]])


def _cells(cargoes: list[int], segments: Array) -> tuple[Array, ...]:
    """Return the index into the flows of some cargoes on some segments, in every period."""
    return np.ix_(np.array(cargoes), np.arange(len(PERIODS)), segments)
