"""A recommendation or a what-if is exported as layers and tables."""

import math
from pathlib import Path

import geopandas
import pandas
import shapely

from routerisk.errors import NotFoundError
from routerisk.export import gis, tables
from routerisk.export.metadata import WGS_84, ExportMetadata, Frame
from routerisk.export.writing import replacing, require_ending
from routerisk.schemas.decisions import (
    ChangeMade,
    Decision,
    Difference,
    District,
    Recommendation,
    RecommendedRoad,
    Reroute,
    Step,
    TripOutcome,
    WhatIf,
)
from routerisk.schemas.losers import PeopleOnStreet
from routerisk.schemas.study import Areas, Lines
from routerisk.storage.data import StudyData

WRITERS = {
    ".gpkg": gis.write_geopackage,
    ".geojson": gis.write_geojson,
    ".xlsx": tables.write_xlsx,
    ".csv": tables.write_csv,
}
_NEED_GEOMETRY = (".gpkg", ".geojson")
_HOLD_MANY_LAYERS = (".gpkg", ".xlsx")
_TRIP_COLUMNS_BY_FIELD = {
    "start": "from",
    "end": "to",
    "expected_fatalities_before": "risk_before",
    "expected_fatalities_after": "risk_after",
}
_Row = dict[str, object]


def export_decision(study: StudyData, answer: Decision, path: Path, layer: str | None) -> None:
    """Write one layer of a decision, or as many as the format holds.

    Unless `layer` is given, a format that holds one layer takes the advice itself, or else the difference.
    """
    ending = require_ending(path, WRITERS)
    answer = answer.worded_for("plain")
    available = {name: rows for name, rows in _rows_by_layer(answer).items() if rows or name == "difference"}
    if ending in _NEED_GEOMETRY:
        available = {name: rows for name, rows in available.items() if not rows or "geometry" in rows[0]}
    names = list(available)
    if layer:
        if layer not in available:
            raise NotFoundError(f'There is no layer "{layer}". As {ending}, this answer has: {", ".join(names)}.')
        names = [layer]
    elif ending not in _HOLD_MANY_LAYERS:
        names = names[:1]
    metadata = ExportMetadata(
        title=f"{answer.name}. {answer.summary}",
        method=study.summary.method,
        rates=study.summary.rates,
        crs=WGS_84,
        credit=answer.credit,
        notices=answer.notices,
        assumptions=answer.assumptions,
    )
    write = WRITERS[ending]
    with replacing(path) as draft:
        write(draft, {name: _frame_of(available[name], study.has_geometry) for name in names}, metadata)


def _frame_of(rows: list[_Row], has_geometry: bool) -> Frame:
    """Return rows as a layer. It is a plain table if they have no shapes, or if the study is a link table."""
    if rows:
        table = pandas.DataFrame(rows)
    else:  # Only the difference is written when it is empty. Its style needs the change per km.
        table = pandas.DataFrame({"name": pandas.Series(dtype=str), "change_per_km_year": [], "geometry": []})
    if "geometry" not in table or not has_geometry:
        return table.drop(columns="geometry", errors="ignore")
    shapes = [_shape_of(geometry) for geometry in table.pop("geometry")]
    return geopandas.GeoDataFrame(table, geometry=geopandas.GeoSeries(shapes, crs=WGS_84))


def _shape_of(geometry: Lines | Areas | None) -> shapely.Geometry | None:
    if geometry is None:
        return None
    return shapely.from_geojson(geometry.model_dump_json())


def _rows_by_layer(answer: Decision) -> dict[str, list[_Row]]:
    """Return the rows of every layer. The advice comes first, and then the difference."""
    layers: dict[str, list[_Row]] = {}
    if isinstance(answer, Recommendation):
        layers["recommended"] = []
        for network in answer.networks:
            layers["recommended"] += [_road_row(network.cargo, road) for road in network.roads]
        layers["closures"] = [dict(closure) for closure in answer.closures]
    layers["difference"] = [_difference_row(piece) for piece in answer.difference]
    if answer.losers_and_gainers:
        layers["losers"] = [_street_row(street) for street in answer.losers_and_gainers.losers.streets]
        layers["gainers"] = [_street_row(street) for street in answer.losers_and_gainers.gainers.streets]
    layers["districts"] = [_district_row(district) for district in answer.districts]
    layers["figures"] = [{"name": name, "before": before, "after": after} for name, before, after in answer.figures()]
    if isinstance(answer, Recommendation):
        layers["steps"] = [_step_row(step) for step in answer.steps]
    if isinstance(answer, WhatIf):
        layers["changes"] = [_change_row(change) for change in answer.changes]
    layers["reroutes"] = [_reroute_row(reroute) for reroute in answer.reroutes]
    layers["trips"] = [_trip_row(trip) for trip in answer.trips]
    return layers


def _road_row(cargo: str, road: RecommendedRoad) -> _Row:
    return {
        "cargo": cargo,
        "name": road.name,
        "length_m": road.length_m,
        "trips_per_year": road.trips_per_year,
        "source_ids": " ".join(road.source_ids),
        "access_only": road.access_only,
        "geometry": road.geometry,
    }


def _difference_row(piece: Difference) -> _Row:
    return {
        "name": piece.name,
        "mode": piece.mode,
        "length_m": piece.length_m,
        "transports_before": piece.transports_before,
        "transports_after": piece.transports_after,
        "geometry": piece.geometry,
        **_risk_columns(piece.before, piece.after),
        "change_per_km_year": (piece.after - piece.before) / piece.length_m * 1000,
    }


def _street_row(street: PeopleOnStreet) -> _Row:
    return {
        "name": street.street,
        "town": street.town or "",
        "people_day": street.people.day,
        "people_night": street.people.night,
        "individual_risk_before": street.risk_before,
        "individual_risk_after": street.risk_after,
        "most_times": street.most_times or math.nan,
        "highest_risk_after": street.highest_risk_after,
        "geometry": street.geometry,
    }


def _district_row(district: District) -> _Row:
    return {
        "name": district.name,
        "people_day": district.people.day,
        "people_night": district.people.night,
        **_risk_columns(district.before, district.after),
        "geometry": district.geometry,
    }


def _risk_columns(before: float, after: float) -> _Row:
    return {"expected_fatalities_before": before, "expected_fatalities_after": after, "change_per_year": after - before}


def _step_row(step: Step) -> _Row:
    return dict(step) | {"segment_ids": " ".join(map(str, step.segment_ids)), "closures": "; ".join(step.closures)}


def _change_row(change: ChangeMade) -> _Row:
    return {"name": change.description, "text": " ".join([f"{change.description}.", *change.notes])}


def _reroute_row(reroute: Reroute) -> _Row:
    return dict(reroute) | {"leaves": ", ".join(reroute.leaves), "takes": ", ".join(reroute.takes)}


def _trip_row(trip: TripOutcome) -> _Row:
    return {_TRIP_COLUMNS_BY_FIELD.get(field, field): value for field, value in trip}
