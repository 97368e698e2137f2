"""Edits to the links of a built network. A segment keeps its id through all of them."""

from collections.abc import Mapping
from dataclasses import dataclass, fields, replace
from typing import Annotated, NamedTuple, TypeVar, get_args, get_origin

import numpy as np

from routerisk.compute.arrays import Array, offsets, ranges
from routerisk.io.projection import Projection
from routerisk.network.graph.axes import Axis
from routerisk.network.graph.controls import NO_CONTROL
from routerisk.network.graph.links import Links
from routerisk.network.graph.segments import Segments
from routerisk.network.graph.turns import Turns, next_arcs

_SAME_VERTEX_M = 0.02
# The edits below deal with these fields by name. Every other field must be annotated with its axis.
_FIELDS_WITHOUT_AXIS = frozenset(
    {
        "first_vertex",
        "labels",
        "rule_tags",
        "speed_tags",
        "mode",
        "source_kind",
        "rate_classes",
        "zones",
        "ferries",
        "tunnel_ways",
        "extract_box",
    }
)
_Table = TypeVar("_Table", Links, Segments)


@dataclass(frozen=True, eq=False)
class NetworkLayout:
    """The links, turns and segments of one network, which an edit changes together."""

    links: Links
    turns: Turns
    segments: Segments


class _Pieces(NamedTuple):
    """The pieces that links are split into, as arrays by piece. A link that is not split is one piece."""

    parent_link: Array
    from_m: Array
    length_m: Array
    starts_at_cut: Array
    ends_at_cut: Array


def split(layout: NetworkLayout, before: Array, projection: Projection) -> NetworkLayout:
    """Return the layout with a node at the start of each of the segments `before`."""
    segments = layout.segments
    starts_link = np.diff(segments.link, prepend=-1) > 0
    if starts_link[before].all():
        return layout
    starts_link[before] = True

    first_segment = np.flatnonzero(starts_link)
    parent_link = segments.link[first_segment]
    starts_at_cut = np.diff(parent_link, prepend=-1) == 0
    pieces = _Pieces(
        parent_link=parent_link,
        from_m=segments.from_m[first_segment],
        length_m=np.add.reduceat(segments.length_m, first_segment),
        starts_at_cut=starts_at_cut,
        ends_at_cut=np.append(starts_at_cut[1:], False),
    )
    link = (np.cumsum(starts_link) - 1).astype(np.int32)
    cut_off_m = (pieces.from_m * starts_at_cut)[link]
    return NetworkLayout(
        links=_split_links(layout.links, pieces, projection),
        turns=_split_turns(layout.turns, offsets(np.bincount(parent_link))),
        segments=replace(segments, link=link, from_m=(segments.from_m - cut_off_m).clip(min=0)),
    )


def isolate_segments(
    layout: NetworkLayout, chosen: Array, projection: Projection | None
) -> tuple[NetworkLayout, Array]:
    """Give some segments ways of their own, so that their tags can change. Return the layout and those ways.

    `chosen` is a mask by segment. A network without a projection has no geometry, and its links are not split.
    """
    if projection:
        layout = split(layout, np.flatnonzero(np.diff(chosen)) + 1, projection)
    links = layout.links
    way_count = len(links.way_id)
    chosen_links = np.unique(layout.segments.link[chosen])
    copied_ways, copy_of_link = np.unique(links.way[chosen_links], return_inverse=True)
    way = links.way.copy()
    way[chosen_links] = way_count + copy_of_link
    links = take_along(links, "way", np.append(np.arange(way_count), copied_ways))
    return replace(layout, links=replace(links, way=way)), np.unique(way[chosen_links])


def append_layout(layout: NetworkLayout, road: NetworkLayout, ends: tuple[int, int]) -> NetworkLayout:
    """Return the layout with a road of one link between two of its nodes. Every turn onto it and off it is allowed."""
    links = _append_link(layout.links, road.links, ends)
    new_segments = replace(road.segments, link=road.segments.link + len(layout.links))
    return NetworkLayout(
        links=links,
        turns=_allow_turns_at_last_link(layout.turns, links),
        segments=_concatenate(layout.segments, new_segments, "segment"),
    )


def _split_links(links: Links, pieces: _Pieces, projection: Projection) -> Links:
    """Return the pieces as links, with a new node at each cut."""
    vertex, piece_of_vertex = _vertices_of_pieces(links, pieces)
    first_vertex = offsets(np.bincount(piece_of_vertex))
    is_cut = pieces.starts_at_cut
    cuts_so_far = np.cumsum(is_cut)

    copied = take_along(links, "link", pieces.parent_link)
    copied = take_along(copied, "vertex", vertex)
    copied = _add_nodes(copied, int(is_cut.sum()))

    # The vertices on both sides of each cut are moved onto it.
    cut_link = pieces.parent_link[is_cut]
    cut_xy, _ = links.position(cut_link, pieces.from_m[is_cut])
    after_cut = first_vertex[:-1][is_cut]
    for moved in (after_cut, after_cut - 1):
        if links.has_controls:  # A control stays where it stood, on the other piece's copy of its vertex.
            is_shifted = np.hypot(*(copied.vertex_xy[moved] - cut_xy).T) > _SAME_VERTEX_M
            copied.vertex_control[moved[is_shifted]] = NO_CONTROL
        copied.vertex_xy[moved] = cut_xy
        copied.vertex_lonlat[moved] = projection.to_degrees(cut_xy)
        copied.vertex_along_m[moved] = links.vertex_along_m[links.first_vertex[cut_link]] + pieces.from_m[is_cut]

    last_new_node = len(links.node_id) + cuts_so_far - 1
    return replace(
        copied,
        tail=np.where(is_cut, last_new_node, copied.tail).astype(np.int32),
        head=np.where(pieces.ends_at_cut, last_new_node + 1, copied.head).astype(np.int32),
        length_m=np.where(is_cut | pieces.ends_at_cut, pieces.length_m, copied.length_m),
        first_vertex=first_vertex,
        # Each cut adds a gap of a metre, so that no distance belongs to two links.
        vertex_along_m=copied.vertex_along_m + cuts_so_far[piece_of_vertex],
    )


def _vertices_of_pieces(links: Links, pieces: _Pieces) -> tuple[Array, Array]:
    """Return the vertices that span each piece, laid end to end, and the piece that each belongs to."""
    parent_first = links.first_vertex[pieces.parent_link]
    parent_stop = links.first_vertex[pieces.parent_link + 1]
    start_m = links.vertex_along_m[parent_first] + pieces.from_m
    first = np.searchsorted(links.vertex_along_m, start_m + _SAME_VERTEX_M) - 1
    stop = np.searchsorted(links.vertex_along_m, start_m + pieces.length_m - _SAME_VERTEX_M) + 1
    first = np.where(pieces.starts_at_cut, first, parent_first)
    stop = np.where(pieces.ends_at_cut, stop, parent_stop)
    return ranges(first, np.maximum(stop, first + 2))


def _add_nodes(links: Links, count: int) -> Links:
    """Return the links with more nodes, which have negative ids, as in a map that is being edited.

    Every other array by node holds zero for them, so they have no rules.
    """
    arrays = {}
    for name, values in _arrays_along(links, "node").items():
        arrays[name] = np.concatenate([values, np.zeros((count, *values.shape[1:]), values.dtype)])
    new_ids = min(int(links.node_id.min()), 0) - 1 - np.arange(count)
    arrays["node_id"] = np.append(links.node_id, new_ids)
    return _with_arrays(links, arrays)


def _split_turns(turns: Turns, first_piece: Array) -> Turns:
    """Return the turns with each state made into a chain of states, one on each piece of its arc.

    Link `i` has been split into the pieces `first_piece[i]` to `first_piece[i + 1]`.
    """
    old_arc_count = 2 * (len(first_piece) - 1)
    arc_count = 2 * first_piece[-1]
    chain_length = np.diff(first_piece)[turns.state_arc >> 1]
    step, old_state = ranges(np.zeros_like(chain_length), chain_length)

    old_link = turns.state_arc[old_state] >> 1
    backwards = turns.state_arc[old_state] & 1
    piece = np.where(backwards, first_piece[old_link + 1] - 1 - step, first_piece[old_link] + step)
    arc = 2 * piece + backwards
    has_history = old_state >= old_arc_count
    state = np.where(has_history, arc_count + np.cumsum(has_history) - 1, arc)

    # An old move leads from the end of one chain to the start of another. New moves lead along each chain.
    chain_offsets = offsets(chain_length)
    chain_first = state[chain_offsets[:-1]]
    chain_last = state[chain_offsets[1:] - 1]
    old_source = np.repeat(np.arange(len(chain_length)), np.diff(turns.first_move))
    within_chain = np.flatnonzero(step)
    return _with_moves(
        turns,
        state_arc=np.append(np.arange(arc_count), arc[has_history]),
        source=np.append(chain_last[old_source], state[within_chain - 1]),
        target=np.append(chain_first[turns.move_state], state[within_chain]),
    )


def _append_link(links: Links, new: Links, ends: tuple[int, int]) -> Links:
    """Return the links with one more, which runs between two of their nodes."""
    tail, head = ends
    renumbered = replace(
        new,
        way=new.way + len(links.way_id),
        tail=np.array([tail]),
        head=np.array([head]),
        way_label=new.way_label + len(links.labels),
        way_rules=new.way_rules + len(links.rule_tags),
        way_speeds=new.way_speeds + len(links.speed_tags),
        vertex_along_m=new.vertex_along_m + (links.vertex_along_m[-1] + 1),
    )
    return replace(
        _concatenate(links, renumbered, "link", "way", "vertex"),
        first_vertex=_extended(links.first_vertex, links.first_vertex[-1] + new.first_vertex[1:]),
        labels=links.labels + new.labels,
        rule_tags=links.rule_tags + new.rule_tags,
        speed_tags=links.speed_tags + new.speed_tags,
    )


def _allow_turns_at_last_link(turns: Turns, links: Links) -> Turns:
    """Return the turns with states for the last link, which they lack, and with every move onto it and off it."""
    first_new_arc = 2 * (len(links) - 1)
    new_arcs = [first_new_arc, first_new_arc + 1]
    state_arc = np.insert(turns.state_arc, first_new_arc, new_arcs)
    renumbered = np.delete(np.arange(len(state_arc)), new_arcs)

    arc_pairs = np.column_stack(next_arcs(links))
    new_moves = []
    for arc, next_arc in arc_pairs[arc_pairs.max(axis=1) >= first_new_arc].tolist():
        for state in np.flatnonzero(state_arc == arc).tolist():
            new_moves.append((state, next_arc))
    new_source, new_target = np.array(new_moves, int).reshape(-1, 2).T
    return _with_moves(
        turns,
        state_arc=state_arc,
        source=np.append(np.repeat(renumbered, np.diff(turns.first_move)), new_source),
        target=np.append(renumbered[turns.move_state], new_target),
    )


def _with_moves(turns: Turns, state_arc: Array, source: Array, target: Array) -> Turns:
    """Return the turns with other states and moves.

    The moves from `source` to `target` are those of `turns`, renumbered, and then new ones that no rule forbids.
    """
    rule = np.zeros(len(source), np.int32)
    rule[: len(turns.move_rule)] = turns.move_rule
    order = np.argsort(source, kind="stable")
    return replace(
        turns,
        state_arc=state_arc.astype(np.int32),
        first_move=offsets(np.bincount(source, minlength=len(state_arc))),
        move_state=target[order].astype(np.int32),
        move_rule=rule[order],
    )


def _arrays_along(table: Links | Segments, *axes: Axis) -> dict[str, Array]:
    """Return, by name, the arrays of a table that run along one of the axes.

    A field that an old study lacks holds a placeholder and no array. It is left out, so an edit passes it on as it is.

    Raises:
        TypeError: If a field has no axis and is unknown to this module, since an edit would leave it out of step.
    """
    arrays = {}
    for field in fields(table):
        if field.name in _FIELDS_WITHOUT_AXIS:
            continue
        if get_origin(field.type) is not Annotated:
            raise TypeError(f"{type(table).__name__}.{field.name} cannot be edited. Annotate it with its axis.")
        _, axis = get_args(field.type)
        values = vars(table)[field.name]
        if axis in axes and isinstance(values, np.ndarray):
            arrays[field.name] = values
    return arrays


def take_along(links: Links, axis: Axis, index: Array) -> Links:
    """Return the links with each array along an axis replaced by a copy of its rows at `index`."""
    return _with_arrays(links, {name: values[index] for name, values in _arrays_along(links, axis).items()})


def _concatenate(table: _Table, more: _Table, *axes: Axis) -> _Table:
    """Return a table with the rows of `more` added to each array along the axes."""
    added = _arrays_along(more, *axes)
    arrays = {name: _extended(values, added[name]) for name, values in _arrays_along(table, *axes).items()}
    return _with_arrays(table, arrays)


def _with_arrays(table: _Table, arrays: Mapping[str, Array]) -> _Table:
    return replace(table, **arrays)  # type: ignore[arg-type]


def _extended(values: Array, more: Array) -> Array:
    return np.concatenate([values, np.asarray(more, values.dtype)])
