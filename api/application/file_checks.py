"""An upload must be what its name says, and must not name other files or addresses, before any reader opens it.

GDAL tells a format from a file's content, and some of its formats only point elsewhere. Those never reach it.
"""

import json
import zipfile
import zlib
from pathlib import Path, PurePosixPath

from routerisk.errors import InputError
from routerisk.io import limits, sheets
from routerisk.io.gis_files import GDAL_SUFFIXES, TOO_LARGE_CURE

from .roles import MAPS, ROLES, Role

_OPENING_BYTES = 2**16
_MOST_GEOJSON_BYTES = 500 * 10**6
_SHAPEFILE_SIGNATURE = b"\x00\x00\x27\x0a"
_TIFF_SIGNATURES = (b"II*\0", b"MM\0*", b"II+\0", b"MM\0+")
_SIGNATURES: dict[str, tuple[bytes, ...]] = {
    ".gpkg": (b"SQLite format 3\0",),
    ".fgb": (b"fgb\x03",),
    ".parquet": (b"PAR1",),
    ".geoparquet": (b"PAR1",),
    ".tif": _TIFF_SIGNATURES,
    ".tiff": _TIFF_SIGNATURES,
    ".asc": (b"ncols", b"NCOLS", b"Ncols", b"nrows", b"NROWS"),
    ".zip": (b"PK\x03\x04",),
    ".osm.gz": (b"\x1f\x8b",),
    ".osm.bz2": (b"BZh",),
}
# By these words in a file's opening, GDAL knows the formats that stand for other files or for a server.
_POINTING_WORDS = (
    b"<ogrvrt", b"<vrtdataset", b"<gdal_", b"<ogrwfs", b"<gdaltileindex", b"<wcs_gdal", b"<mrf_meta", b"capabilities ",
    b"<tilemap", b"<wms_", b"gdal_streamed_alg", b"stac_version",
)  # fmt: skip
_TRACK_ENDINGS = (".gpx", ".kml", ".kmz", ".tcx")


def ending_of(name: str, role: Role) -> str:
    """Return the ending of a file's name, and refuse one that a role does not take."""
    description = ROLES[role]
    for ending in description.endings:
        if name.lower().endswith(ending):
            return ending
    problem = f"{name} is not a kind of file that is taken here."
    if name.lower().endswith(MAPS):
        problem = f"{name} is a map. Give it as the study's map."
    elif name.lower().endswith(_TRACK_ENDINGS):
        problem = f"{name} is a track. Score it in a study that is built."
    elif name.lower().endswith(".shp"):
        problem = f"{name} is one part of a Shapefile. Put it in a zip with its .shx, .dbf and .prj files."
    raise InputError(f"{problem} Under “{description.title}”, give one of {', '.join(description.endings)}.")


def is_table(name: str, role: Role) -> bool:
    """Return whether a role's file is read as a table, and not as a map, a GIS layer or a raster."""
    ending = ending_of(name, role)
    if ending == ".zip":
        return role == "flows" or ".gpkg" not in ROLES[role].endings
    return ending in sheets.SUFFIXES or role == "weather"


def check_upload(path: Path, name: str, role: Role) -> None:
    """Refuse the upload at `path`, which its user calls `name`, unless it is safe to give to the role's reader."""
    ending = ending_of(name, role)
    with path.open("rb") as file:
        opening = file.read(_OPENING_BYTES)
    if not opening:
        raise InputError(f"{name} is empty. Download or save it again.")
    if is_table(name, role):
        return
    if role != "map":
        _refuse_pointers(opening, name)
    if not _opens_as(opening, ending):
        raise InputError(f"{name} is not the {ending} file that its name says. Download or export it again.")
    if ending in (".geojson", ".json"):
        _check_geojson(path, name)
    if ending == ".zip":
        _check_zipped_shapefile(path, name)


def _opens_as(opening: bytes, ending: str) -> bool:
    if ending == ".pbf":
        return b"OSMHeader" in opening[:32]
    if ending == ".osm":
        return b"<osm" in opening.replace(b"\0", b"")
    return opening.startswith(_SIGNATURES.get(ending, (b"",)))


def _refuse_pointers(opening: bytes, name: str) -> None:
    text = opening.partition(b"\0")[0].lower()  # GDAL reads an opening as text, up to its first zero.
    if any(word in text for word in _POINTING_WORDS):
        raise _pointing_error(name)


def _pointing_error(name: str) -> InputError:
    return InputError(f"{name} points to other files or addresses, which are not followed. Give the data's own file.")


def _check_geojson(path: Path, name: str) -> None:
    """Refuse JSON of another kind, and GeoJSON whose coordinate system is a link."""
    megabytes = path.stat().st_size / 1e6
    limits.require_within(name, megabytes, _MOST_GEOJSON_BYTES / 1e6, "MB", "Save it as a GeoPackage.")

    def type_of(members: list[tuple[str, object]]) -> dict[str, str]:
        """Keep of each object only its type, so that the features are never all in memory."""
        kept: dict[str, str] = {}
        for key, value in members:
            if key.lower() == "crs" and isinstance(value, dict) and value.get("type", "").startswith(("link", "url")):
                raise _pointing_error(name)
            if key.lower() == "type" and not kept.get("type", "").startswith(("link", "url")):
                kept["type"] = str(value).lower()
        return kept

    try:
        content = json.loads(path.read_text(encoding="utf-8-sig", errors="replace"), object_pairs_hook=type_of)
    except (ValueError, RecursionError):
        content = None
    if not isinstance(content, dict) or content.get("type") not in ("featurecollection", "feature"):
        raise InputError(f"{name} is cut off, or is not GeoJSON. Export it again from its program.")


def _check_zipped_shapefile(path: Path, name: str) -> None:
    """Refuse an archive unless all that GDAL would open in it are Shapefiles, under plain names."""
    members = limits.archive_members(path, limits.MOST_LAYER_BYTES, TOO_LARGE_CURE)
    if any(".." in PurePosixPath(member).parts or member.startswith("/") or "\\" in member for member in members):
        raise _pointing_error(name)
    layers = [member for member in members if member.lower().endswith(GDAL_SUFFIXES)]
    shapefiles = [member for member in layers if member.lower().endswith(".shp")]
    if not shapefiles or len(set(members)) < len(members) or any(map(_is_other_layer, layers)):
        raise InputError(f"{name} must hold a Shapefile, and no other layer. Unpack it, and give the file in it.")
    try:
        with zipfile.ZipFile(path) as archive:
            for member in shapefiles:
                with archive.open(member) as file:
                    if file.read(len(_SHAPEFILE_SIGNATURE)) != _SHAPEFILE_SIGNATURE:
                        raise InputError(f"{member} in {name} is not a Shapefile. Export it again.")
    except (zipfile.BadZipFile, zlib.error, EOFError, NotImplementedError):
        raise limits.damaged_file_error(Path(name)) from None


def _is_other_layer(member: str) -> bool:
    return not member.lower().endswith((".shp", ".json"))  # Beside a Shapefile, the reader passes over JSON.
