"""These calls are about a study, its places and its models."""

from functools import partial
from typing import Literal

from flask import Response
from flask_openapi3.blueprint import APIBlueprint

from routerisk.engine import Engine
from routerisk.export.sites import site_file, write_site_map
from routerisk.schemas.assessment import Effects, SiteAssessment
from routerisk.schemas.base import Request
from routerisk.schemas.requests import (
    EffectsRequest,
    ExportRequest,
    HotspotsRequest,
    InspectRequest,
    ProfileRequest,
    TransRequest,
)
from routerisk.schemas.site import Site
from routerisk.schemas.study import GradedSegments, Hotspots, Inspection, SegmentAnswer, StudySummary
from routerisk.schemas.zones import PlanningZones, ZonesRequest

from .replies import FILE_RESPONSE, RecentAnswers, file_response, json_response, new_blueprint, report_response


class SegmentIdPath(Request):
    """This path names a segment by its id."""

    id: int


class ExportPath(Request):
    """This path names the format of an export."""

    format: Literal["gpkg", "xlsx", "tif", "geojson", "parquet", "zip", "csv", "graphml"]


class SitePath(Request):
    """This path chooses between a site's report, its site file and its map."""

    format: Literal["html", "toml", "geojson"]


def create_blueprint(engine: Engine) -> APIBlueprint:
    """Return the calls about the study and its places, about building sites, about its models, and for exports."""
    api = new_blueprint("places")
    _add_study_calls(api, engine)
    _add_site_calls(api, engine)
    _add_model_calls(api, engine)

    @api.get("/export/<format>", responses={200: FILE_RESPONSE})
    def export(path: ExportPath, query: ExportRequest) -> Response:
        """Download the study's results as a file. A zip holds Shapefiles."""
        return file_response(f"study.{path.format}", partial(engine.export, query))

    return api


def _add_study_calls(api: APIBlueprint, engine: Engine) -> None:
    @api.get("/study", responses={200: StudySummary})
    def summary() -> Response:
        """Describe the study, as its build did."""
        return json_response(engine.summary)

    @api.get("/hotspots", responses={200: Hotspots})
    def hotspots(query: HotspotsRequest) -> Response:
        """List the worst distinct places."""
        return json_response(engine.hotspots(query))

    @api.get("/hotspots/html", responses={200: FILE_RESPONSE})
    def network_report(query: HotspotsRequest) -> Response:
        """Download the report on the network and its worst places."""
        return report_response("network", engine.hotspots(query), engine)

    @api.get("/zones", responses={200: PlanningZones})
    def zones(query: ZonesRequest) -> Response:
        """List the planning zones along the routes, and the vulnerable places in them."""
        return json_response(engine.zones(query))

    @api.get("/inspect", responses={200: Inspection})
    def inspect(query: InspectRequest) -> Response:
        """Get the individual risk at a point, and the nearest segment's profile."""
        return json_response(engine.inspect(query))

    @api.get("/segments/<id>", responses={200: SegmentAnswer})
    def segment(path: SegmentIdPath, query: ProfileRequest) -> Response:
        """Get a segment's profile."""
        return json_response(engine.segment(path.id, query))


def _add_site_calls(api: APIBlueprint, engine: Engine) -> None:
    recent = RecentAnswers[SiteAssessment]()

    def assess(site: Site) -> SiteAssessment:
        return recent.get_or_compute(site, partial(engine.site, site))

    @api.post("/sites", responses={200: SiteAssessment})
    def sites(body: Site) -> Response:
        """Assess a building site. The request names no file: its areas and lines are GeoJSON."""
        return json_response(assess(body))

    @api.post("/sites/<format>", responses={200: FILE_RESPONSE})
    def site_as_file(path: SitePath, body: Site) -> Response:
        """Download a site's report, the site file that reproduces it, or its map with the planning zones."""
        answer = assess(body)  # A site that cannot be assessed is refused in any format.
        if path.format == "html":
            return report_response("site", answer, engine)
        if path.format == "geojson":
            return file_response("site.geojson", partial(write_site_map, answer))
        text = site_file(body, engine.folder.name)
        return file_response("site.toml", lambda file: file.write_text(text, encoding="utf-8"))


def _add_model_calls(api: APIBlueprint, engine: Engine) -> None:
    @api.post("/trans", responses={200: GradedSegments})
    def trans(body: TransRequest) -> Response:
        """Grade a table of segments by TRANS, with the numbers that the study was built with. It needs no map."""
        return json_response(engine.grade_segments(body))

    @api.get("/effects", responses={200: Effects})
    def effect_distances(query: EffectsRequest) -> Response:
        """Show how far each scenario kills, by weather class, with the numbers that the study was built with."""
        return json_response(engine.effects(query))
