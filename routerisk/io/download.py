"""This module downloads the map of a place or a box from Overpass, and keeps it."""

import logging
from collections.abc import Collection
from contextlib import suppress
from dataclasses import dataclass
from datetime import date
from http import HTTPStatus
from pathlib import Path

import requests

from routerisk.compute.arrays import Progress
from routerisk.errors import InputError
from routerisk.io import xml_stream
from routerisk.io.geocoding import NamedArea, find_area, with_margin
from routerisk.io.limits import require_within
from routerisk.io.osm import TagFilter
from routerisk.io.osm_files import Box, pack_osm
from routerisk.io.osm_places import HOUSE_NUMBER
from routerisk.io.services import (
    OVERPASS,
    USE_AN_EXTRACT,
    TryLaterError,
    cached_file,
    require_success,
    user_agent,
    with_retries,
)

MOST_KM2 = 2500
MOST_BYTES = 10**9  # Overpass asks for less than 1 GB a day.

_LOG = logging.getLogger(__name__)
_CONNECT_TIMEOUT_S = 20
_QUERY_TIMEOUT_S = 180
_READ_TIMEOUT_S = _QUERY_TIMEOUT_S + 60
# A busy Overpass turns a query away within 15 s. A gateway that gives up much later has waited for it to run.
_LONGEST_QUEUE_S = 60
_CHUNK_BYTES = 1 << 20
_TAIL_BYTES = 4096
_AREA_RELATIONS = '["type"~"^(multipolygon|boundary)$"]["boundary"!="administrative"]'
# A boundary comes with its whole outline, so those of provinces and countries are left out.
_LOCAL_BOUNDARIES = 'relation["boundary"="administrative"]["admin_level"~"^([7-9]|1[01])$"]'


@dataclass(frozen=True)
class Download:
    """This is a downloaded map.

    Attributes:
        file: The map, as a PBF file in the cache.
        read: Sentences that say what was downloaded, and when.
    """

    file: Path
    read: list[str]


def download_map(where: str | Box, margin_m: float, wanted: TagFilter, refresh: bool, progress: Progress) -> Download:
    """Return the map of a place or a box, from the cache if it is there.

    Args:
        where: The name of a place, or a box.
        margin_m: How far the map reaches beyond the box, or beyond the box round the place.
        wanted: The objects to download.
        refresh: Whether to download them again even if they are cached.
        progress: A function that is told of each stage.
    """
    area = find_area(where, refresh, progress) if isinstance(where, str) else NamedArea("The box", where)
    box, km2 = with_margin(area.box, margin_m)
    require_within(area.name, km2, MOST_KM2, "km²", USE_AN_EXTRACT)
    query = _overpass_query(box, wanted)

    def write(draft: Path) -> None:
        _LOG.info("Downloading %.0f km² from %s.", km2, OVERPASS.name)
        reply_file = draft.with_name("reply.osm")
        with_retries(OVERPASS, lambda: _fetch(query, reply_file, progress), progress)
        pack_osm(reply_file, draft, box)

    file = cached_file(OVERPASS.url + query, ".osm.pbf", refresh, write)
    sides = ",".join(f"{side:.4f}" for side in box)
    day = date.fromtimestamp(file.stat().st_mtime)
    sentences = [
        f"{area.name}, with a margin of {margin_m:,.0f} m: {sides}, {km2:,.0f} km².",
        f"Downloaded on {day}; a refresh downloads it again.",
    ]
    return Download(file=file, read=sentences)


def _overpass_query(box: Box, wanted: TagFilter) -> str:
    """Return the query for whatever `read_osm` keeps, with all its tags and members."""
    west, south, east, north = box
    within = f"({south:.5f},{west:.5f},{north:.5f},{east:.5f})"
    way_keys = {key for key, _ in wanted.way_tags} | set(wanted.shape_keys) | set(wanted.area_rule_keys)
    selections = [
        f"way{_has_any_key(way_keys)}",
        f"node{_has_any_key(wanted.shape_keys)}",
        f"relation{_has_any_key(wanted.shape_keys)}{_AREA_RELATIONS}",
        'relation["type"~"^restriction"]',
        f"node{_has_any_key(['place', HOUSE_NUMBER])}",
        _LOCAL_BOUNDARIES,
    ]
    if wanted.area_rule_keys:
        selections.append(f'relation{_has_any_key(wanted.area_rule_keys)}["type"~"^(multipolygon|boundary)$"]')
    union = "".join(f"{selection}{within};" for selection in selections)
    return f"[out:xml][timeout:{_QUERY_TIMEOUT_S}];({union});(._;>;);out body;"


def _has_any_key(keys: Collection[str]) -> str:
    """Return the Overpass filter for objects that have one of these keys."""
    return f'[~"^({"|".join(sorted(keys))})$"~"."]'


def _fetch(query: str, target: Path, progress: Progress) -> None:
    """Save the reply to a query, and refuse one that is too large or incomplete."""
    progress("Downloading the map", 0)
    try:
        reply = requests.post(
            f"{OVERPASS.url}/interpreter",
            {"data": query},
            headers={"User-Agent": user_agent()},
            timeout=(_CONNECT_TIMEOUT_S, _READ_TIMEOUT_S),
            stream=True,
        )
    except requests.ReadTimeout:
        raise _timed_out_error(f"no reply in {_READ_TIMEOUT_S:g} s") from None
    with reply, target.open("wb") as file:
        waited_s = reply.elapsed.total_seconds()
        if reply.status_code == HTTPStatus.GATEWAY_TIMEOUT and waited_s > _LONGEST_QUEUE_S:
            raise _timed_out_error(f"status 504 after {waited_s:.0f} s")
        require_success(reply)
        try:
            for chunk in reply.iter_content(_CHUNK_BYTES):
                file.write(chunk)
                require_within("The download", file.tell() / 1e6, MOST_BYTES / 1e6, "MB", USE_AN_EXTRACT)
        except requests.exceptions.SSLError:
            raise TryLaterError("its reply broke off") from None
        except requests.ConnectionError:
            # Within a reply, this is how requests reports a wait that is too long.
            raise _timed_out_error(f"its reply stood still for {_READ_TIMEOUT_S:g} s") from None
    _require_complete(target)


def _timed_out_error(detail: str) -> InputError:
    """Return the error for a query that ran out of time. Sent again, it would only cost the server as much again."""
    return InputError(f"The query timed out at Overpass ({detail:.200}). Take a smaller area. {USE_AN_EXTRACT}")


def _require_complete(reply_file: Path) -> None:
    """Refuse a reply that was cut short.

    Overpass sends status 200 first, and tells of a later failure in a remark at the end, or not at all.
    """
    tail_start = max(reply_file.stat().st_size - _TAIL_BYTES, 0)
    remark = _RemarkFinder().find(reply_file, tail_start)
    if remark is not None:
        if "timed out" in remark.lower():
            raise _timed_out_error(remark)
        if "memory" in remark:
            raise InputError(
                f"The area is too dense for Overpass ({remark:.200}). Give a smaller one. {USE_AN_EXTRACT}"
            )
        raise TryLaterError(f"its reply was cut short ({remark:.200})")
    with reply_file.open("rb") as file:
        file.seek(tail_start)
        if not file.read().rstrip().endswith(b"</osm>"):
            raise TryLaterError("its reply was cut short")


class _RemarkFinder:
    """This finds the first `remark` element in the tail of a reply."""

    def __init__(self) -> None:
        self._text = ""
        self._remark: str | None = None

    def find(self, reply_file: Path, tail_start: int) -> str | None:
        """Return the remark's text, or None if there is none or the XML is faulty before it."""
        parser = xml_stream.new_parser()
        with reply_file.open("rb") as file, suppress(xml_stream.XmlError):
            # With no handlers set, the parser passes over the map itself at full speed.
            for start in range(0, tail_start, _CHUNK_BYTES):
                xml_stream.feed(parser, file.read(min(_CHUNK_BYTES, tail_start - start)))
            parser.StartElementHandler = self._start_element
            parser.CharacterDataHandler = self._add_text
            parser.EndElementHandler = self._end_element
            xml_stream.feed(parser, file.read(), is_last=True)
        return self._remark

    def _start_element(self, _name: str, _attributes: xml_stream.Attributes) -> None:
        self._text = ""

    def _add_text(self, text: str) -> None:
        self._text += text

    def _end_element(self, name: str) -> None:
        if name == "remark" and self._remark is None:
            self._remark = self._text.strip()
