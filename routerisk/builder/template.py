"""This module writes a commented study.toml for a user to start from."""

import json
import os
import re
from collections import Counter
from collections.abc import Iterable
from pathlib import Path

from routerisk.builder.settings import SourceKind, kind_of_file
from routerisk.errors import InputError
from routerisk.io.gis import layer_names, read_layer
from routerisk.io.table import TableFile
from routerisk.io.text import require_file

_TOP = """\
# A routerisk study. Take the # from the lines that you need. Paths are relative to this file.
# See what is read:  routerisk check {name}
# Build it:          routerisk build {name} -o my-study

# name = "My town"
# credit = "Roads: the province"    # for your data; shown on maps and in exports
# country = "DE"                    # whose speed limits, bans and holidays apply; else that of the map
# method = "rbm2"                   # or swedish-physics, or biotra
# rates = "rbm2"                    # or harwood, or your own table of accident and release rates, as a .toml
# road_users = false                # leave out the people in other vehicles
# modes = ["road", "rail", "waterway", "pipeline"]   # else all that the map has
{map}
# residents = 25000                 # who live on the map, or a table or layer of areas with their residents
# map_totals = false                # else the estimate is scaled to the map's own tags of population
# flows = "flows.csv"               # road, then a column for each cargo or heavy_per_day. Else flows are assumed
# local = "local.csv"               # road, then accident_rate_per_km, vehicles_per_day, ban or a TRANS criterion
# skip_unmatched = true             # pass over rows of those two that match no road
# encoding = "windows-1250"         # of tables that are not UTF-8, if the map's names do not settle it
# weather = "station.txt"           # a weather service's hours as downloaded, an EPW file, or a wind rose
# pipelines = "pipelines.csv"       # products and sizes that the map lacks
# receptors = "nature.gpkg"         # polygons of nature to add
# elevation = "heights.tif"         # for the slope that a spill runs down
# events = "events.csv"             # stadiums and festivals, with their people and hours a year
# goods_table = "table-a.csv"       # your copy of ADR's table A, so that every UN number is known
# criteria = "my-criteria"          # a folder with your changes to the model's numbers
# criteria_set = "netherlands"      # or sweden, switzerland, united-kingdom, or your own; else the country's

# [population]                      # else people are estimated from the map
# file = "census.gpkg"              # polygons, points or a raster
# column = "inhabitants"            # unless it is named population
# no_data = [-99997]

# [traffic]                         # turns vehicles_per_day and heavy_per_day into transports
# heavy_share = 0.12
# dangerous_share = 0.03            # of heavy traffic
# mix = {{ "3" = 0.7, "2.1" = 0.1, "8" = 0.2 }}

[network]
"""
_MAP_LINE = '# map = "extract.osm.pbf"           # people, nature, railways and waterways beside your roads\n'
_DOWNLOAD_LINES = """\
# Instead of a file:
# place = "Kampen, Netherlands"
# bbox = [5.85, 52.53, 5.95, 52.58] # west, south, east, north
# margin_m = 1000
"""
_LINK_TABLE_LINES = """\
length_unit = "km"                  # m, km or mi
two_way = true

[network.columns]                   # the table's own headings
from = "from"
to = "to"
length = "length"
probability = "probability"
consequence = "consequence"
"""
_LAYER_LINES = """\
# crs = "EPSG:28992"                # if the file names none
# join_within_m = 2                 # an end this near another line joins it
# join_crossings = true             # if lines cross at junctions with no shared point

[network.columns]                   # on the right, the file's own column
# name = ""
# ref = ""
# class = ""                        # motorway, trunk, primary, secondary, tertiary, residential, service or none
# speed_kph = ""
# direction = ""                    # both, forward, backward or closed
# bridge = ""                       # also tunnel, level and roundabout
# ban = ""                          # dangerous-goods, water-polluting, lorries, all or none
# tunnel_category = ""              # also max_weight_t, max_height_m and so on
# vehicles_per_day = ""             # also heavy_per_day, heavy_share, dangerous_share, or a cargo
# accident_rate_per_million_km = ""
# width_m = ""                      # of the carriageway, across which accidents lie
# measured_speed_kph = ""           # the mean speed of lorries, where speed_kph is the limit

# [network.values.direction]        # what a column's codes mean; "*" stands for every other
# H = "forward"
# B = "both"
"""
_VALUES_SHOWN = 6
_ANY_PLANE = "EPSG:3857"  # Only the columns are wanted, and the file may name no coordinate system.


def write_template(target: Path, source: Path | None) -> None:
    """Write a new study.toml, fitted to the network file `source` if one is given. No file is overwritten."""
    if target.suffix.lower() != ".toml":
        raise InputError(f"{target}: give a name that ends in .toml.")
    kind: SourceKind = "map"
    network_table = 'file = "town.osm.pbf"\n' + _DOWNLOAD_LINES
    if source:
        require_file(source)
        kind = kind_of_file(source)
        network_table = f"file = {_quoted(_relative(source, target.parent))}\n" + _lines_for_source(source, kind)
    map_line = _MAP_LINE if kind in ("layer", "graph") else ""
    try:
        with target.open("x", encoding="utf-8") as file:
            file.write(_TOP.format(name=target.name, map=map_line) + network_table)
    except OSError as error:
        raise InputError(f"{target} cannot be written: {error.strerror}. Give -o a new name.") from None


def _lines_for_source(source: Path, kind: SourceKind) -> str:
    """Return the lines of the table [network] that follow the file's name."""
    match kind:
        case "map":
            return _DOWNLOAD_LINES
        case "layer":
            return _lines_for_layer(source)
        case "link table":
            headings = ", ".join(TableFile(source).likely_header)
            return _LINK_TABLE_LINES + "\n" + _comment(f"The headings: {headings}")
        case _:
            return ""


def _lines_for_layer(source: Path) -> str:
    """Return the lines for a GIS file, which end with a list of its columns and their commonest values."""
    names = layer_names(source, lines=True)
    layer = read_layer(source, names[0] if names else None, _ANY_PLANE)
    table = layer.table(source, {key: key for key in layer.columns})
    text = ""
    if len(names) > 1:
        text += f"layer = {_quoted(names[0])}  # of {', '.join(names)}\n"
    text += _LAYER_LINES + "\n" + _comment("The file's columns, with their commonest values:")
    for key in table.columns:
        text += _comment(f"  {key}: {_commonest_values(table.texts(key))}")
    return text


def _commonest_values(cells: Iterable[str]) -> str:
    counts = Counter(cell for cell in cells if cell)
    if not counts:
        return "(empty)"
    text = ", ".join(f"{value:.24}" for value, _ in counts.most_common(_VALUES_SHOWN))
    if len(counts) > _VALUES_SHOWN:
        text += f" and {len(counts) - _VALUES_SHOWN:,} more"
    return text


def _comment(text: str) -> str:
    """Return a text as one line of comment, with a space for each control character."""
    return re.sub(r"[\x00-\x1f\x7f]", " ", f"# {text}") + "\n"


def _quoted(text: str) -> str:
    """Return a text as a TOML string, which is written as one of JSON is."""
    return json.dumps(text, ensure_ascii=False)


def _relative(path: Path, folder: Path) -> str:
    try:
        return Path(os.path.relpath(path.resolve(), folder.resolve())).as_posix()
    except ValueError:  # The path is on another drive.
        return path.resolve().as_posix()
