"""These commands ask a study about its places, and export it."""

from pathlib import Path
from typing import Annotated

from routerisk.cli.options import (
    Assumptions,
    GoodsTable,
    Json,
    OneMode,
    Plots,
    Report,
    StudyFolder,
    Uncertainty,
    argument,
    open_engine,
    option,
)
from routerisk.errors import InputError

_FORMATS_HELP = "Ends in .gpkg, .xlsx, .tif, .geojson, .parquet, .shp, .zip (of Shapefiles), .csv or .graphml."
_RANKING_HELP = "Rank by fatalities a year (qra) or per transport (transport), by trans or by environment."


def export(
    study: StudyFolder,
    file: Annotated[Path, argument("FILE", _FORMATS_HELP)],
    layer: Annotated[
        str | None, option("NAME", "segments, contours, hotspots, people, places, zones or nature.")
    ] = None,
    mode: OneMode = None,
    crs: Annotated[str | None, option("EPSG:N", "The coordinate system. Else WGS 84.")] = None,
    assumptions: Assumptions = False,
    json: Json = False,
) -> None:
    """Write a study's results for QGIS, Excel and other tools."""
    from routerisk.cli import output
    from routerisk.report.text import inputs as inputs_text
    from routerisk.schemas.requests import ExportRequest

    engine = open_engine(study)
    request = ExportRequest.checked({"layer": layer, "mode": mode, "crs": crs})
    output.show(engine.export(request, file), inputs_text.exported, json, assumptions)


def hotspots(
    study: StudyFolder,
    top: Annotated[int, option("N", "How many places.")] = 10,
    by: Annotated[str, option("NAME", _RANKING_HELP)] = "qra",
    cargo: Annotated[str | None, option("NAME", "Of this cargo alone. Else all; by transport, flammable-gas.")] = None,
    uncertainty: Uncertainty = False,
    mode: OneMode = None,
    report: Report = None,
    goods_table: GoodsTable = None,
    assumptions: Assumptions = False,
    json: Json = False,
) -> None:
    """List the worst places."""
    from routerisk.cli import output
    from routerisk.report.text import study as study_text
    from routerisk.schemas.requests import HotspotsRequest

    engine = open_engine(study, goods_table)
    request = HotspotsRequest.checked({"top": top, "by": by, "mode": mode, "cargo": cargo, "uncertainty": uncertainty})
    answer = engine.hotspots(request)
    if report:
        output.write_report(answer, report, engine.data_behind(answer))
    output.show(answer, study_text.hotspots, json, assumptions)


def inspect(
    study: StudyFolder,
    at: Annotated[str, option("PLACE", "The point: LAT,LON, an address or a name.")],
    mode: OneMode = None,
    cargo: Annotated[str | None, option("NAME", "Show one transport of this cargo too, such as GT4.")] = None,
    plots: Plots = None,
    assumptions: Assumptions = False,
    json: Json = False,
) -> None:
    """Show the individual risk at a point, and the nearest segment's profile."""
    from routerisk.cli import output
    from routerisk.report.text import study as study_text
    from routerisk.schemas.requests import InspectRequest, Place

    place = Place.checked(at, "--at, ")
    engine = open_engine(study)
    place, notices = engine.point_of(place, "--at")
    if place.lat is None or place.lon is None:
        raise InputError(f'--at: "{at}" is no point. Give a latitude and a longitude, as in 52.55,5.91.')
    answer = engine.inspect(InspectRequest.checked({"lat": place.lat, "lon": place.lon, "mode": mode, "cargo": cargo}))
    answer = answer.with_notices([*notices, *answer.notices])
    if plots:
        from routerisk.report.plots.trans import draw_segment

        output.announce_plots(draw_segment(answer.segment, plots))
    output.show(answer, study_text.inspection, json, assumptions)


def zones(study: StudyFolder, mode: OneMode = None, assumptions: Assumptions = False, json: Json = False) -> None:
    """List the planning zones along the routes, and the vulnerable places in them."""
    from routerisk.cli import output
    from routerisk.report.text import zones as zones_text
    from routerisk.schemas.zones import ZonesRequest

    answer = open_engine(study).zones(ZonesRequest.checked({"mode": mode}))
    output.show(answer, zones_text.planning_zones, json, assumptions)
