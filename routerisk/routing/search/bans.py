"""This module names the rules that a path breaks, and those that a driver on it should know of."""

from collections.abc import Iterator
from typing import Literal, NamedTuple

import numpy as np

from routerisk.compute.arrays import Array
from routerisk.compute.jit import compiled, compiled_part
from routerisk.network.graph.links import Links
from routerisk.network.graph.rulebook import VehicleAccess
from routerisk.notices import Notice
from routerisk.notices.routes import LOCAL_TRAFFIC_ONLY, RULE_ON_ROUTE_IN_DOUBT
from routerisk.regulations.rules import CLOSED, LOCAL, OPEN, RuleFinding
from routerisk.regulations.signs import known_sign
from routerisk.routing.search.graph import ARC, HEAD_RULES, NEXT_STATE, RULE_SET, TURN_RULE, AccessMask, Graph
from routerisk.routing.search.path import Path
from routerisk.routing.search.router import Router
from routerisk.routing.search.terminals import terminal_steps
from routerisk.schemas.routes import Ban

_Effect = Literal["closed", "local only", "turn forbidden"]
_EFFECT_OF_STATUS: dict[int, _Effect] = {LOCAL: "local only", CLOSED: "closed"}
_TURNING_ROUND = RuleFinding(status=CLOSED, tag="turning round in the road")

# These two stand in the place of a turn rule.
_FREE_TURN = 0
_TURNED_ROUND = -1
# These are the columns of the table of faulty steps.
_FAULT_COLUMNS = 4
_STEP, _BROKEN_TURN_RULE, _ROAD_STATUS, _NODE_STATUS = range(_FAULT_COLUMNS)


class _Breach(NamedTuple):
    """A breach is one rule that one step of a path breaks.

    Attributes:
        step: The step.
        finding: What the rule says.
        effect: What the rule does to the vehicle.
        arc: The arc of the step.
        fraction: How far along that arc the rule stands.
        source_id: The element of the map that carries the rule.
    """

    step: int
    finding: RuleFinding
    effect: _Effect
    arc: int
    fraction: float
    source_id: str

    @property
    def is_of_way(self) -> bool:
        """This says whether the element that carries the rule is an OpenStreetMap way."""
        return self.source_id.partition("/")[0] == "way"


def bans_on(path: Path, router: Router, ruling: VehicleAccess, may_serve_terminal: bool = True) -> list[Ban]:
    """Return the bans that a path breaks, in driving order. One that runs over several ways of a road is given once.

    The gates of a terminal are no bans. Where no stop can lie in one, `may_serve_terminal` saves looking for them.
    """
    bans: dict[tuple[str, str], Ban] = {}
    for breach in _breaches(path, router, ruling, may_serve_terminal):
        key = _key_of(breach, router.links)
        if key not in bans:
            bans[key] = _ban_of(breach, router.links)
    return list(bans.values())


def bans_by_step(path: Path, router: Router, ruling: VehicleAccess) -> dict[int, dict[tuple[str, str], Ban]]:
    """Return the bans that each faulty step of a path breaks. A ban has the same key on all the ways of its road."""
    bans: dict[int, dict[tuple[str, str], Ban]] = {}
    for breach in _breaches(path, router, ruling, may_serve_terminal=True):
        bans.setdefault(breach.step, {}).setdefault(_key_of(breach, router.links), _ban_of(breach, router.links))
    return bans


def _key_of(breach: _Breach, links: Links) -> tuple[str, str]:
    if breach.is_of_way:
        return breach.finding.tag, links.name(breach.arc >> 1)
    return breach.finding.tag, breach.source_id


def _ban_of(breach: _Breach, links: Links) -> Ban:
    link, backwards = divmod(breach.arc, 2)
    rule = breach.finding.tag
    sign = known_sign(rule.partition(" [")[0])  # The brackets say where a rule came from.
    if is_one_way_rule(rule):
        rule += ", driven the wrong way"
    return Ban(
        rule=rule,
        sign=sign,
        effect=breach.effect,
        name=links.name(link),
        source_id=breach.source_id,
        doubt=breach.finding.doubt or None,
        **links.lat_lon(link, abs(backwards - breach.fraction) * links.length_m[link]),
    )


def is_allowed(path: Path, router: Router, access: AccessMask) -> bool:
    """Return whether a path keeps to what a mask allows, with local-only roads and gates only next to its stops."""
    return not len(_faulty_steps(router.graph, access, path.arcs, path.start, path.end, path.leg))


def is_one_way_rule(tag: str) -> bool:
    """Return whether an OpenStreetMap tag, written as key=value, makes a road one-way."""
    return _main_key(tag) == "oneway"


def _main_key(tag: str) -> str:
    """Return the key of an OpenStreetMap tag without its suffixes, such as `oneway` for `oneway:hgv=yes`."""
    return tag.partition("=")[0].partition(":")[0]


def driver_notices(path: Path, router: Router, ruling: VehicleAccess) -> list[Notice]:
    """Return what the roads of a legal path ask of the driver. Each matter is named once, on its first road."""
    rule_sets = router.graph.states[path.arcs, RULE_SET]
    notices: dict[str, Notice] = {}
    for step in ruling.is_notable[rule_sets].nonzero()[0].tolist():
        for finding in ruling.findings(rule_sets[step]):
            matter = finding.doubt or finding.tag
            # A road that is local by its class alone, such as a service road, has no sign to warn of.
            is_signed_local = finding.status == LOCAL and _main_key(finding.tag) != "highway"
            if matter in notices or not (finding.doubt or is_signed_local):
                continue
            road = router.links.name(path.arcs[step] >> 1)
            if finding.doubt:
                notices[matter] = RULE_ON_ROUTE_IN_DOUBT(road=road, doubt=finding.doubt)
            else:
                notices[matter] = LOCAL_TRAFFIC_ONLY(road=road, tag=finding.tag)
    return list(notices.values())


def _breaches(path: Path, router: Router, ruling: VehicleAccess, may_serve_terminal: bool) -> Iterator[_Breach]:
    """Yield each rule that a path breaks. A step's turn comes first, then its road, and then the node at its end."""
    links = router.links
    graph = router.graph
    access = AccessMask.of(ruling)
    faults = _faulty_steps(graph, access, path.arcs, path.start, path.end, path.leg)
    statuses = faults[:, _ROAD_STATUS : _NODE_STATUS + 1]
    if may_serve_terminal and (statuses == LOCAL).any():
        serves_terminal = terminal_steps(path, router, access)[faults[:, _STEP], None]
        statuses[serves_terminal & (statuses == LOCAL)] = OPEN
    for step, turn_rule, road_status, node_status in faults.tolist():
        arc = int(path.arcs[step])
        start = path.start[step]
        if turn_rule == _TURNED_ROUND:
            yield _Breach(step, _TURNING_ROUND, "turn forbidden", arc, start, links.source_id(arc >> 1))
        else:
            for source_id, finding in ruling.turn_findings(turn_rule):
                yield _Breach(step, finding, "turn forbidden", arc, start, source_id)
        if road_status != OPEN:
            middle = (start + path.end[step]) / 2
            for finding in ruling.findings(graph.states[arc, RULE_SET]):
                if finding.status == road_status:
                    yield _Breach(step, finding, _EFFECT_OF_STATUS[road_status], arc, middle, links.source_id(arc >> 1))
        if node_status != OPEN:
            source_id = f"node/{links.node_id[links.arc_head[arc]]}"
            forwards = 2 * graph.states[arc, HEAD_RULES]
            for finding in (*ruling.findings(forwards), *ruling.findings(forwards + 1)):
                if finding.status == node_status:
                    yield _Breach(step, finding, _EFFECT_OF_STATUS[node_status], arc, 1.0, source_id)


@compiled
def _faulty_steps(graph: Graph, access: AccessMask, arcs: Array, start: Array, end: Array, leg: Array) -> Array:
    """Return a row for each step that breaks a rule.

    A row holds the step, the rule that the turn into it breaks, and the status of its road and of the node at its end.
    A status that the step does not offend against is given as `OPEN`.
    """
    # Local-only roads and gates are a fault only between the first and the last open road of a leg.
    leg_count = leg[-1] + 1
    first_through = np.full(leg_count, len(arcs))
    last_through = np.full(leg_count, -1)
    for step, arc in enumerate(arcs):
        if access.road[graph.states[arc, RULE_SET]] == OPEN and end[step] > start[step]:
            first_through[leg[step]] = min(first_through[leg[step]], step)
            last_through[leg[step]] = step

    turn_rules = _turn_rules(graph, arcs, start)
    faults = np.zeros((len(arcs), _FAULT_COLUMNS), np.int64)
    count = 0
    for step, arc in enumerate(arcs):
        road_status = access.road[graph.states[arc, RULE_SET]]
        node_status = OPEN
        passes_head = step + 1 < len(arcs) and start[step + 1] == 0 and turn_rules[step + 1] != _TURNED_ROUND
        if passes_head:
            node_status = access.node[graph.states[arc, HEAD_RULES]]
        drives_through = first_through[leg[step]] <= step < last_through[leg[step]]
        if road_status == LOCAL and not drives_through:
            road_status = OPEN
        if node_status == LOCAL and not drives_through:
            node_status = OPEN

        turn_rule = turn_rules[step]
        if turn_rule == _TURNED_ROUND:
            if leg[step] != leg[step - 1]:  # A vehicle may turn round at a stop.
                turn_rule = _FREE_TURN
        elif not access.turn_closed[turn_rule]:
            turn_rule = _FREE_TURN

        if turn_rule != _FREE_TURN or road_status != OPEN or node_status != OPEN:
            faults[count, _STEP] = step
            faults[count, _BROKEN_TURN_RULE] = turn_rule
            faults[count, _ROAD_STATUS] = road_status
            faults[count, _NODE_STATUS] = node_status
            count += 1
    return faults[:count]


@compiled_part
def _turn_rules(graph: Graph, arcs: Array, start: Array) -> Array:
    """Return, by step, the rule of the move that leads into it, or `_TURNED_ROUND` if no move does."""
    rules = np.full(len(arcs), _FREE_TURN, np.int64)
    state = arcs[0]
    for step in range(1, len(arcs)):
        drives_on_from_a_stop = arcs[step] == arcs[step - 1] and start[step] > 0
        if drives_on_from_a_stop:
            continue
        state_before = state
        state = arcs[step]
        rules[step] = _TURNED_ROUND
        if start[step] == 0:
            for move in range(graph.first_move[state_before], graph.first_move[state_before + 1]):
                next_state = graph.moves[move, NEXT_STATE]
                if graph.states[next_state, ARC] == arcs[step]:
                    state = next_state
                    rules[step] = graph.moves[move, TURN_RULE]
    return rules
