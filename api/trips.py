"""These calls route, compare and score trips."""

from functools import partial
from typing import Literal

from flask import Response
from flask_openapi3.blueprint import APIBlueprint
from pydantic import Field

from routerisk.engine import Engine
from routerisk.schemas.base import Request
from routerisk.schemas.requests import BatchRequest, CompareRequest, RouteRequest, ScoreRequest
from routerisk.schemas.rounds import Round
from routerisk.schemas.routes import Batch, ModeComparison, Routes
from routerisk.schemas.tracks import Scores

from .replies import FILE_RESPONSE, file_response, json_response, new_blueprint, report_response
from .streaming import stop_on_disconnect


class RoutePath(Request):
    """This path names the format in which routes are downloaded."""

    format: Literal["gpx", "kml", "geojson", "html", "sheet"]


class BatchPath(Request):
    """This path names the format in which a batch's results are downloaded."""

    format: Literal["csv", "xlsx"]


class RouteQuery(Request):
    """This query names which of the routes a download is of."""

    route: str = Field("best", max_length=40, description="Give best, fastest, alternative-1 and so on, or all.")


def route_file_response(name: str, path: RoutePath, answer: Routes | Round, engine: Engine, route: str) -> Response:
    """Reply with the chosen route or with a round, as a driver's sheet or as a file for a navigator."""
    from routerisk.export.routes import export_routes

    if path.format == "sheet":
        return file_response(f"{name}-sheet.html", partial(engine.write_sheet, answer, route=route))
    return file_response(f"{name}.{path.format}", partial(export_routes, answer, choice=route))


def create_blueprint(engine: Engine) -> APIBlueprint:
    """Return the calls for routes, comparisons of modes, scores and batches."""
    api = new_blueprint("trips")

    @api.post("/routes", responses={200: Routes})
    def routes(body: RouteRequest) -> Response:
        """Find the best legal route, beside the fastest."""
        return json_response(engine.route(body))

    @api.post("/routes/<format>", responses={200: FILE_RESPONSE})
    def route_file(path: RoutePath, query: RouteQuery, body: RouteRequest) -> Response:
        """Download the chosen route as a file, or its report or its driver's sheet."""
        answer = engine.route(body)
        if path.format == "html":
            return report_response("routes", answer, engine, query.route)
        return route_file_response("route", path, answer, engine, query.route)

    @api.post("/modes", responses={200: ModeComparison})
    def modes(body: CompareRequest) -> Response:
        """Compare a yearly tonnage by road, by rail and by water."""
        return json_response(engine.compare(body))

    @api.post("/modes/html", responses={200: FILE_RESPONSE})
    def modes_report(body: CompareRequest) -> Response:
        """Download the report of a comparison of modes."""
        return report_response("modes", engine.compare(body), engine)

    @api.post("/scores", responses={200: Scores})
    def scores(body: ScoreRequest) -> Response:
        """Match a haulier's own tracks to the roads, and score them."""
        return json_response(engine.score(body, [*body.tracks, *body.files], stop_on_disconnect()))

    @api.post("/scores/html", responses={200: FILE_RESPONSE})
    def scores_report(body: ScoreRequest) -> Response:
        """Download the report of a haulier's own tracks."""
        answer = engine.score(body, [*body.tracks, *body.files], stop_on_disconnect())
        return report_response("scores", answer, engine)

    @api.post("/scores/xlsx", responses={200: FILE_RESPONSE})
    def score_tables(body: ScoreRequest) -> Response:
        """Download the scores as a workbook: by vehicle, by place, by trip and by breach."""
        from routerisk.export.tracks import export_scores

        answer = engine.score(body, [*body.tracks, *body.files], stop_on_disconnect())
        return file_response("scores.xlsx", partial(export_scores, answer))

    @api.post("/batch", responses={200: Batch})
    def batch(body: BatchRequest) -> Response:
        """Route many trips. One that fails does not stop the rest."""
        return json_response(engine.batch(body, stop_on_disconnect()))

    @api.post("/batch/<format>", responses={200: FILE_RESPONSE})
    def batch_table(path: BatchPath, body: BatchRequest) -> Response:
        """Download a batch's results, with a row for each trip."""
        from routerisk.export.routes import export_batch

        return file_response(f"trips.{path.format}", partial(export_batch, engine.batch(body, stop_on_disconnect())))

    return api
