"""An edit sets a flow, a ban or an accident rate on a road. It names a way or a road, so it outlasts a rebuild."""

import hashlib
from typing import Literal

import numpy as np
from pydantic import Field

from routerisk.builder.overrides import check_cells
from routerisk.compute.arrays import Array
from routerisk.errors import InputError, at_place, error_text
from routerisk.frequency.traffic import TransportCounter
from routerisk.io.table import table_of
from routerisk.network.graph.links import NOUNS, Links
from routerisk.network.importers.road_matching import WayIndex, index_of, road_key
from routerisk.network.importers.user_rules import BANS
from routerisk.schemas.base import Result
from routerisk.schemas.inputs import TrafficSettings
from routerisk.schemas.study import Lines
from routerisk.storage.data import StudyData

from .record import EditedMode, Record, RoadEdit

MOST_EDITS = 2000
_MOST_LINES_DRAWN = 2000
_TABLE_NAME = "edit"

ExtentKind = Literal["way", "name", "ref"]


class NewEdit(RoadEdit):
    """This request sets one thing on one road. It replaces an earlier flow of that cargo, or an earlier rate."""

    extent: ExtentKind = Field(
        "way", description="With a way's id, this widens the edit to all the ways with its name, or with its ref."
    )


class ListedEdit(Result):
    """This is an edit, with where it lies in the study as that is built now."""

    id: str
    edit: RoadEdit
    description: str = Field(description="This says in words what is set.")
    name: str = Field(description="This is what the road is called.")
    on_map: bool | None = Field(description="This is false if the map has no such road, and null with no built study.")
    length_km: float | None = None
    geometry: Lines | None = None


class Edits(Result):
    """These are all the things that are set by hand on a study's roads."""

    edits: list[ListedEdit]
    behind: bool = Field(description="This is true if the study must be rebuilt for its figures to follow the edits.")
    bans: list[str] = Field(default_factory=lambda: list(BANS), description="These are the bans that can be set.")


class Extent(Result):
    """This is what an edit covers if it is widened in one way."""

    extent: ExtentKind
    road: str = Field(description="The edit would name its road by this text.")
    length_km: float
    geometry: Lines


class Extents(Result):
    """These are the extents that an edit on one way can have."""

    extents: list[Extent]


def extents_of(road: str, mode: EditedMode, data: StudyData) -> Extents:
    """Return what an edit on a way would cover, for each extent that the way has."""
    links = _editable_links(mode, data)
    index = index_of(links)
    extents = []
    for kind, text in _texts_by_extent(road, links, _require_ways(road, mode, index)).items():
        ways = _ways_of(text, index)
        if ways is not None:
            chosen = np.flatnonzero(np.isin(links.way, ways))
            length_km = float(links.length_m[chosen].sum() / 1000)
            extents.append(Extent(extent=kind, road=text, length_km=length_km, geometry=_lines(links, chosen)))
    return Extents(extents=extents)


def with_edit(record: Record, new: NewEdit, data: StudyData) -> Record:
    """Return a record with one more edit, which is checked as the build will read it."""
    links = _editable_links(new.mode, data)
    ways = _require_ways(new.road, new.mode, index_of(links))
    edit = RoadEdit(**new.model_dump(exclude={"extent"}) | {"road": _widened(new, links, ways)})
    subject: object = "accident rate"
    if edit.cargo:
        subject = _modelled_cargo(edit.cargo, data)
    else:
        _check_as_local_knowledge(edit)
    if edit.ban:
        subject = (edit.ban, edit.ban_hours)
    edit_id = hashlib.sha256(repr((edit.mode, road_key(edit.road), subject)).encode()).hexdigest()[:12]
    if edit_id not in record.edits and len(record.edits) >= MOST_EDITS:
        raise InputError(f"A study takes {MOST_EDITS:,} edits. Give more as a table of flows or of local knowledge.")
    return record.model_copy(update={"edits": record.edits | {edit_id: edit}})


def list_edits(record: Record, data: StudyData | None) -> list[ListedEdit]:
    """Return a record's edits, each with its place in a built study if there is one."""
    indexes: dict[str, WayIndex] = {}
    listed = []
    for edit_id, edit in record.edits.items():
        entry = ListedEdit(id=edit_id, edit=edit, description=_describe(edit), name=edit.road, on_map=None)
        listed.append(entry)
        if data is None:
            continue
        entry.on_map = False
        if edit.mode not in data.networks:
            continue
        links = data.networks[edit.mode].links
        if edit.mode not in indexes:
            indexes[edit.mode] = index_of(links)
        ways = _ways_of(edit.road, indexes[edit.mode])
        if ways is not None:
            _place(entry, links, np.flatnonzero(np.isin(links.way, ways)))
    return listed


def _place(entry: ListedEdit, links: Links, chosen: Array) -> None:
    entry.on_map = True
    if entry.edit.road == links.source_id(chosen[0]):
        entry.name = links.name(chosen[0])
    entry.length_km = float(links.length_m[chosen].sum() / 1000)
    entry.geometry = _lines(links, chosen)


def _lines(links: Links, chosen: Array) -> Lines:
    first = links.first_vertex
    lines = [links.vertex_lonlat[first[link] : first[link + 1]].tolist() for link in chosen[:_MOST_LINES_DRAWN]]
    return Lines(coordinates=lines)


def _editable_links(mode: EditedMode, data: StudyData) -> Links:
    if not data.has_geometry:
        raise InputError("This study is a table of links, which has no roads to edit.")
    return data.network(mode).links


def _require_ways(road: str, mode: EditedMode, index: WayIndex) -> Array:
    ways = _ways_of(road, index)
    if ways is None:
        raise InputError(f'"{road}" matches no {NOUNS[mode]} in the study. Click it on the map.')
    return ways


def _ways_of(road: str, index: WayIndex) -> Array | None:
    if road_key(road) not in index:
        return None
    _, ways = index[road_key(road)]
    return ways


def _texts_by_extent(road: str, links: Links, ways: Array) -> dict[ExtentKind, str]:
    name, ref = links.labels[links.way_label[ways[0]]]
    return {"way": road, "name": name, "ref": ref.split(";")[0].strip()}


def _widened(new: NewEdit, links: Links, ways: Array) -> str:
    """Return the text by which an edit names its road."""
    road = _texts_by_extent(new.road, links, ways)[new.extent]
    if not road:
        lacking = "number" if new.extent == "ref" else "name"
        raise InputError(f"This {NOUNS[new.mode]} has no {lacking}. Set it on this stretch alone.")
    return road


def _modelled_cargo(goods: str, data: StudyData) -> str:
    counter = TransportCounter(data.parameters, TrafficSettings())
    index = counter.cargo_index(goods, _TABLE_NAME)
    if index is None:
        raise InputError(f'"{goods}" has no risk model, so a flow of it would change nothing. Choose other goods.')
    return counter.cargoes[index]


def _check_as_local_knowledge(edit: RoadEdit) -> None:
    if edit.ban and edit.ban not in BANS:
        raise InputError(f'"{edit.ban}" does not say what is banned. Choose one of {", ".join(BANS)}.')
    cells = edit.model_dump(include={"ban", "ban_hours", "accident_rate_per_million_km"}, exclude_none=True)
    table = table_of(_TABLE_NAME, [cells])
    try:
        check_cells(table)
    except InputError as error:
        message = error_text(error, "application")
        for column in cells:  # The user has seen no table, so the message is not to name its cell.
            message = message.removeprefix(str(table.error(0, "", column))).lstrip()
        raise at_place(InputError(message), "This cannot be set: ") from None


def _describe(edit: RoadEdit) -> str:
    if edit.cargo:
        return f"{edit.transports_per_year:,.10g} transports of {edit.cargo.replace('-', ' ')} a year"
    if edit.ban and edit.ban_hours:
        return f"A ban on {_BANNED[edit.ban]}, {edit.ban_hours}"
    if edit.ban:
        return f"A ban on {_BANNED[edit.ban]}"
    return f"{edit.accident_rate_per_million_km:g} accidents per million vehicle-km"


_BANNED = {ban: ban.replace("-", " ") for ban in BANS} | {
    "dangerous-goods-through": "dangerous goods, except local deliveries",
    "lorries-through": "lorries, except local deliveries",
    "water-polluting": "goods that pollute water",
    "explosive-or-flammable": "explosive or flammable goods",
    "all": "all traffic",
}
