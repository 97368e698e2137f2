"""This module takes some of a network's links out, as a network of their own with the same rules and turns."""

from dataclasses import replace

import numpy as np

from routerisk.compute.arrays import Array, offsets, ranges
from routerisk.network.graph.edit import take_along
from routerisk.network.graph.links import Links
from routerisk.network.graph.turns import Turns


def select_links(links: Links, chosen: Array) -> Links:
    """Return the links at some rising indices, with only their own ways, nodes, vertices and labels."""
    starts = links.first_vertex[chosen]
    stops = links.first_vertex[chosen + 1]
    part = take_along(take_along(links, "link", chosen), "vertex", ranges(starts, stops)[0])
    ways, way = np.unique(part.way, return_inverse=True)
    nodes, ends = np.unique(np.append(part.tail, part.head), return_inverse=True)
    part = take_along(take_along(part, "way", ways), "node", nodes)
    labels, way_label = np.unique(part.way_label, return_inverse=True)
    tail, head = ends.astype(np.int32).reshape(2, -1)
    return replace(
        part,
        way=way.astype(links.way.dtype),
        tail=tail,
        head=head,
        first_vertex=offsets(stops - starts),
        way_label=way_label.astype(links.way_label.dtype),
        labels=[links.labels[label] for label in labels.tolist()],
    )


def select_turns(turns: Turns, chosen: Array, link_count: int) -> Turns:
    """Return the turns between the links at some rising indices, of a network with so many links."""
    arcs = (2 * chosen[:, None] + [0, 1]).ravel()
    with_history = np.arange(2 * link_count, len(turns.state_arc))
    states = np.append(arcs, with_history[np.isin(turns.state_arc[with_history], arcs)])
    moves, source = ranges(turns.first_move[states], turns.first_move[states + 1])
    target = np.searchsorted(states, turns.move_state[moves])
    stays_inside = states.take(target, mode="clip") == turns.move_state[moves]

    # Rule 0 forbids nothing, and must stay the first.
    rules, move_rule = np.unique(np.append(0, turns.move_rule[moves[stays_inside]]), return_inverse=True)
    restrictions = sorted({index for rule in rules for index in turns.rules[rule]})
    new_index = {old: new for new, old in enumerate(restrictions)}
    return Turns(
        state_arc=np.searchsorted(arcs, turns.state_arc[states]).astype(np.int32),
        first_move=offsets(np.bincount(source[stays_inside], minlength=len(states))),
        move_state=target[stays_inside].astype(np.int32),
        move_rule=move_rule[1:].astype(np.int32),
        rules=[[new_index[index] for index in turns.rules[rule]] for rule in rules],
        restrictions=[turns.restrictions[index] for index in restrictions],
    )
