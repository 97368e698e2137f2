"""This module tells the format of a track file from its content, and has it read."""

import gzip
import json
import re
import zipfile
import zlib
from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from io import BytesIO
from pathlib import Path
from tempfile import TemporaryDirectory

from routerisk.cures import Cure
from routerisk.errors import InputError, with_cure
from routerisk.io import gis, limits
from routerisk.io.reading import known_encoding
from routerisk.io.text import decode_text, require_file
from routerisk.io.tracks import features, xml_formats
from routerisk.io.tracks.recording import TrackFile
from routerisk.io.tracks.telematics import NoPositionsError, read_telematics

_FORMATS_READ = (
    "Tracks are read from GPX, KML, KMZ, TCX and GeoJSON, and from tables (CSV, XLSX or ODS) with the columns time, "
    "lat, lon and vehicle."
)
_BUILD_FROM_THE_MAP = Cure(
    plain=f"A map is what a study is built from. {_FORMATS_READ}",
    command_line=f"To make a study of it, run routerisk build. {_FORMATS_READ}",
    application="To see its risks, make a new study from it in the list of studies.",
)
_PBF_MAP_SIGNATURE = b"OSMHeader"
_XML_DECLARATION = re.compile(rb"""\s*<\?xml[^>]{0,60}encoding=["']([\w-]{1,40})""")
_XML_MAP_OPENING = re.compile(r"<osm[\s>]")
_MOST_BYTES = 250 * 10**6
_MOST_SENT_BYTES = 50 * 10**6
_TOO_LARGE_CURE = "Export fewer days or vehicles to each file."
_LONGEST_NAME = 200
_ZIP_SIGNATURE = b"PK\x03\x04"
_GZIP_SIGNATURE = b"\x1f\x8b"
_XLS_SIGNATURE = b"\xd0\xcf\x11\xe0"
_PARTS_OF_A_WORKBOOK = {"[Content_Types].xml", "mimetype"}
_GIS_SUFFIXES = (".gpkg", ".shp", ".gml", ".fgb", *gis.PARQUET)
_PICTURE_SUFFIXES = (".png", ".jpg", ".jpeg", ".gif", ".svg", ".bmp", ".dae", ".ds_store")
_XML_READERS = {
    "gpx": xml_formats.read_gpx,
    "kml": xml_formats.read_kml,
    "trainingcenterdatabase": xml_formats.read_tcx,
}
_NMEA_STARTS = ("$GP", "$GN", "$GL", "$GA", "$GB", "$BD")
_OTHER_FORMATS = {
    ".fit": "a Garmin FIT file",
    ".nmea": "an NMEA log",
    ".nma": "an NMEA log",
    ".gdb": "a Garmin MapSource file",
    ".itn": "a TomTom itinerary",
    ".ov2": "a TomTom file of places",
    ".plt": "an OziExplorer track",
    ".igc": "an IGC flight log",
    ".ddd": "a tachograph download",
    ".ubx": "a u-blox log",
    ".pdf": "a PDF document",
}


def read_tracks(path: Path) -> list[TrackFile]:
    """Return the content of a track file, or of each file in an archive. Each track is named after its file.

    Raises:
        InputError: The file is of another format, or it holds no track.
    """
    require_file(path)
    if path.suffix.lower() in _GIS_SUFFIXES or _is_zipped_gis_file(path):
        file = TrackFile(path.name)
        features.read_gis_file(path, file)
        return [_named(file, path)]
    limits.require_size(path, _MOST_BYTES, _TOO_LARGE_CURE)
    return _read_bytes(path, path.read_bytes(), _MOST_BYTES)


def read_sent_tracks(name: str, data: bytes) -> list[TrackFile]:
    """Return the content of a file that came in a request. GDAL never sees it, as it would follow a link in it."""
    return _read_bytes(Path(name), data, _MOST_SENT_BYTES)


def _is_zipped_gis_file(path: Path) -> bool:
    if path.suffix.lower() != ".zip" or not zipfile.is_zipfile(path):
        return False
    members = limits.archive_members(path, limits.MOST_LAYER_BYTES, _TOO_LARGE_CURE)
    return any(member.lower().endswith(_GIS_SUFFIXES) for member in members)


def _read_bytes(path: Path, data: bytes, most_bytes: int) -> list[TrackFile]:
    """Return the content of a file or an archive. `path` only names it."""
    try:
        if data.startswith(_GZIP_SIGNATURE):
            with gzip.open(BytesIO(data)) as packed:
                data = packed.read(most_bytes + 1)
            limits.require_within(path, len(data) / 1e6, most_bytes / 1e6, "MB or more unpacked", _TOO_LARGE_CURE)
        if data.startswith(_ZIP_SIGNATURE):
            return _read_archive(path, data, most_bytes)
    except (zipfile.BadZipFile, gzip.BadGzipFile, zlib.error, EOFError, NotImplementedError):
        raise limits.damaged_file_error(path) from None
    return [_read_one(path, data)]


def _read_archive(path: Path, data: bytes, most_bytes: int) -> list[TrackFile]:
    """Return the content of a workbook, or of each file in a KMZ or a zip. One that is unreadable spoils no other."""
    with _on_disk(path, data) as copy:
        members = limits.archive_members(copy, most_bytes, _TOO_LARGE_CURE)
    if _PARTS_OF_A_WORKBOOK.intersection(members):
        return [_read_table(path, data)]
    members = [member for member in members if not member.lower().endswith(_PICTURE_SUFFIXES)]
    files = []
    with zipfile.ZipFile(BytesIO(data)) as archive:
        if len(members) == 1:
            return [_read_one(path, archive.read(members[0]))]
        for member in members:
            name = Path(f"{path.name} ({Path(member).name})")
            try:
                files.append(_read_one(name, archive.read(member)))
            except InputError as error:
                files.append(TrackFile(name.name, unread=[str(error)]))
    if not any(file.recordings for file in files):
        raise InputError(f"{path} holds no file of tracks. {_FORMATS_READ}")
    return files


@contextmanager
def _on_disk(path: Path, data: bytes) -> Iterator[Path]:
    """Yield a file with some content, for a reader that takes a path. Its errors then name `path`."""
    with TemporaryDirectory() as folder:
        copy = Path(folder) / "tracks"
        copy.write_bytes(data)
        try:
            yield copy
        except InputError as error:
            raise InputError(str(error).replace(str(copy), str(path))) from None


def _read_one(path: Path, data: bytes) -> TrackFile:
    if data.startswith((_XLS_SIGNATURE, _ZIP_SIGNATURE)):
        return _read_table(path, data)
    if data[8:12] == b".FIT":
        raise _other_format_error(path, _OTHER_FORMATS[".fit"])
    if _PBF_MAP_SIGNATURE in data[:32] or path.name.lower().endswith(".osm.bz2"):
        raise _map_error(path)
    if b"\0" not in data[:200]:  # A device that loses power may leave zeros at the end of its file.
        data = data.rstrip(b"\0")
    try:
        text = decode_text(data, path, _declared_encoding(data), may_guess=True).lstrip()
    except InputError:
        if data[:200].replace(b"\0", b"").translate(None, b"\t\r\n").decode("latin-1").isprintable():
            raise  # It is a text, and the error says what is wrong with it.
        raise _other_format_error(path) from None
    if text.startswith("<"):
        return _read_xml(path, text)
    if text.startswith(("{", "[")) and text[1:200].lstrip().startswith(('"', "{", "[", "]", "}")):
        return _read_json(path, text)
    if any(line.startswith(_NMEA_STARTS) for line in text[:2000].splitlines()):
        raise _other_format_error(path, _OTHER_FORMATS[".nmea"])
    return _read_table(path, data)


def _declared_encoding(data: bytes) -> str | None:
    """Return the encoding that an XML file declares. Many say UTF-8 whatever they hold."""
    declared = _XML_DECLARATION.match(data)
    if declared and not declared[1].lower().startswith(b"utf"):
        with suppress(ValueError):
            return known_encoding(declared[1].decode())
    return None


def _read_xml(path: Path, text: str) -> TrackFile:
    if _XML_MAP_OPENING.search(text[:1000]):
        raise _map_error(path)
    root, fault = xml_formats.parse_xml(text)
    file = TrackFile(path.name)
    if root is not None:
        if root.tag.lower() not in _XML_READERS:
            raise _other_format_error(path, f"XML of the kind <{root.tag:.40}>")
        _XML_READERS[root.tag.lower()](root, file)
    if fault and not any(len(recording.fixes) > 1 for recording in file.recordings):
        raise InputError(f"{path} is damaged: {fault}. Export it again.")
    if fault:
        file.unread.append(f"It is cut off or damaged ({fault}), and nothing after that was read.")
    return _named(file, path)


def _read_json(path: Path, text: str) -> TrackFile:
    """Return the content of GeoJSON. It may be one object, a list of features, or a feature on each line."""
    file = TrackFile(path.name)
    try:
        try:
            content = json.loads(text)
        except json.JSONDecodeError as error:
            if error.msg != "Extra data":
                raise
            content = [json.loads(line) for line in text.splitlines() if line.strip()]
        first = content
        if isinstance(content, list):
            first = next(iter(content), None)
            content = {"features": content}
        if not isinstance(first, dict) or first.get("type") not in features.GEOJSON_TYPES:
            raise _other_format_error(path, "JSON of another kind than GeoJSON")
        features.read_geojson(content, file, path)
    except InputError:
        raise
    except (ValueError, RecursionError) as error:
        raise InputError(f"{path} is damaged: {error}. Export it again.") from None
    return _named(file, path)


def _read_table(path: Path, data: bytes) -> TrackFile:
    try:
        with _on_disk(path, data) as copy:
            return _named(TrackFile(path.name, read_telematics(copy)), path)
    except NoPositionsError as error:
        if path.suffix.lower() in _OTHER_FORMATS or not str(error):
            raise _other_format_error(path) from None
        raise InputError(
            f'{path} has no columns "lat" and "lon". Its header seems to name {error!s:.300}. {_FORMATS_READ}'
        ) from None


def _map_error(path: Path) -> InputError:
    return with_cure(InputError(f"{path} is a map from OpenStreetMap, and not a track."), _BUILD_FROM_THE_MAP)


def _other_format_error(path: Path, kind: str | None = None) -> InputError:
    """Return the error for a file of a format that is not read, which its ending may name."""
    kind = kind or _OTHER_FORMATS.get(path.suffix.lower())
    problem = f"{path} is in a format that routerisk does not read."
    if kind:
        problem = f"{path} is {kind}, a format that routerisk does not read."
    return InputError(f"{problem} {_FORMATS_READ} Export it as one of those, or convert it with GPSBabel.")


def _named(file: TrackFile, path: Path) -> TrackFile:
    """Return a file's content without its empty tracks, and with the others named after the file."""
    file.recordings = [recording for recording in file.recordings if any(recording.segments)]
    if not any(len(recording.fixes) > 1 for recording in file.recordings):
        problem = " ".join([f"{path} holds no track.", *file.unread])
        raise InputError(f"{problem} Give a line, or two or more waypoints in driving order.")
    counts = Counter(recording.name for recording in file.recordings)
    for number, recording in enumerate(file.recordings, 1):
        name = file.name
        if len(file.recordings) > 1:
            name += f": {recording.name or number}"
        if recording.name and counts[recording.name] > 1:
            name += f" ({number})"
        recording.name = name[:_LONGEST_NAME]
    return file
