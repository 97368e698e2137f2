"""A study's results are exported as layers: segments, contours, hotspots, people, places, nature and zones."""

import geopandas
import numpy as np
import pandas
import pyarrow
import shapely

from routerisk.analysis.hotspots.ranking import hotspots
from routerisk.analysis.planning.zones import NetworkZones
from routerisk.compute.arrays import Array
from routerisk.compute.stopping import stop_if_abandoned
from routerisk.errors import NotFoundError
from routerisk.export.fields import column_name
from routerisk.export.metadata import WGS_84, Frame
from routerisk.export.segments import segment_columns
from routerisk.export.zones import with_classes, zone_layer
from routerisk.exposure.people import COUNTS
from routerisk.io.geometry_output import clean_degrees
from routerisk.notices import Notice
from routerisk.notices.rankings import CONTOURS_OF_ONE_MODE
from routerisk.schemas.requests import HotspotsRequest, Mode
from routerisk.schemas.study import Hotspot
from routerisk.storage.data import NetworkData, StudyData

_M2_PER_HECTARE = 1e4


def layer_names(study: StudyData) -> list[str]:
    """Return the names of the layers that a study can export. A link table has only its segments."""
    if not study.layers:
        return ["segments"]
    names = ["segments", "contours"]
    if study.summary.expected_fatalities_per_year and study.chosen(None)[0].has_people:
        names.append("hotspots")
    names += [name for name in ("people", "places", "nature") if name in study.layers]
    if NetworkZones(study).exist():
        names.append("zones")
    return names


def layer(study: StudyData, name: str, mode: Mode | None = None) -> Frame:
    """Return one layer in WGS 84. With a `mode`, the segments, contours and hotspots are those of that mode.

    Raises:
        NotFoundError: The study has no such layer.
        InputError: The study has no such mode.
    """
    stop_if_abandoned()
    if name not in layer_names(study):
        raise NotFoundError(f'There is no layer "{name}". This study has: {", ".join(layer_names(study))}.')
    networks = study.chosen(mode)
    if name == "hotspots":
        return _hotspot_layer(study, mode)
    if name == "segments":
        return _segment_layer(study, networks)
    if name == "zones":
        return zone_layer(study, mode)
    frame = _read_stored_layer(study, name)
    if name == "contours" and mode and len(study.networks) > 1:
        return frame[frame["mode"] == mode].reset_index(drop=True)
    if name == "people":
        frame.insert(len(COUNTS), "people_per_ha", _people_per_hectare(study, frame))
    if name == "places":
        xy = study.map.projection.to_metres(shapely.get_coordinates(shapely.centroid(frame.geometry.to_numpy())))
        _add_towns(frame, study, xy)
        return with_classes(study, frame)
    return frame


def contour_notices(study: StudyData, mode: Mode | None) -> list[Notice]:
    """Return the notice that the contours count one mode alone, if the study has others."""
    if mode is None or len(study.networks) == 1:
        return []
    own = study.summary.modes[study.network(mode).mode]
    area_km2 = max((contour.area_km2 for contour in own.contours), default=0)
    total_km2 = max((contour.area_km2 for contour in study.summary.contours), default=0)
    return [CONTOURS_OF_ONE_MODE(mode=mode, area_km2=area_km2, total_km2=total_km2)]


def _add_towns(table: Frame, study: StudyData, xy: Array) -> None:
    """Put each row's town after its name, unless the map names no town at all."""
    towns = study.town_finder.at_each(xy)
    if any(towns):
        table.insert(list(table.columns).index("name") + 1, "town", towns)


def _read_stored_layer(study: StudyData, name: str) -> Frame:
    frame = geopandas.read_parquet(pyarrow.BufferReader(pyarrow.py_buffer(study.layers[name])))
    # A study of format 1 was stored with no check of its shapes.
    frame["geometry"] = clean_degrees(frame.geometry.to_numpy())
    return frame.set_crs(WGS_84, allow_override=True)


def _segment_layer(study: StudyData, networks: list[NetworkData]) -> Frame:
    table = pandas.concat([pandas.DataFrame(segment_columns(network)) for network in networks], ignore_index=True)
    if not study.layers:
        return table
    _add_towns(table, study, np.vstack([network.segments.middle_xy for network in networks]))
    lines_by_id = _read_stored_layer(study, "segments").geometry.values
    return geopandas.GeoDataFrame(table, geometry=lines_by_id[table["id"].to_numpy()])


def _people_per_hectare(study: StudyData, people: Frame) -> Array:
    """Return the density of each shape's people, by day or by night, whichever is more."""
    counts = people[list(COUNTS)].to_numpy().reshape(-1, 2, 2)  # The axes are [shape, indoors or outdoors, period].
    most = counts.sum(axis=1).max(axis=1, initial=0)
    area_m2 = shapely.area(study.map.projection.shapes_to_metres(people.geometry.to_numpy()))
    return np.asarray(most / area_m2.clip(min=1) * _M2_PER_HECTARE)


def _hotspot_layer(study: StudyData, mode: Mode | None) -> Frame:
    spots = hotspots(study, HotspotsRequest.checked({"mode": mode})).hotspots
    points = shapely.points(np.reshape([[spot.lon, spot.lat] for spot in spots], (-1, 2)))
    return geopandas.GeoDataFrame([_hotspot_row(spot) for spot in spots], geometry=points, crs=WGS_84)


def _hotspot_row(spot: Hotspot) -> dict[str, object]:
    left_out = {"verdicts", "cargo", "expected_fatalities_by_group", "vulnerable_places"}
    row: dict[str, object] = spot.model_dump(exclude=left_out, exclude_none=True)
    row["road_user_fatalities_per_km_year"] = spot.expected_fatalities_by_group.road_users
    for place in spot.vulnerable_places[:1]:
        row["nearest_place"] = place.name or place.kind
        row["nearest_place_m"] = place.distance_m
    for criteria_set, verdict in spot.verdicts.items():
        row[column_name("societal_verdict", criteria_set)] = verdict
    return row
