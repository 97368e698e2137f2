"""These calls help an authority to decide on routes, closures and other changes."""

import tempfile
from functools import partial
from pathlib import Path
from typing import Literal

from flask import Response, request
from flask_openapi3.blueprint import APIBlueprint
from pydantic import Field

from routerisk.compute.arrays import Progress
from routerisk.engine import Engine
from routerisk.errors import InputError, error_text
from routerisk.io.table_choices import Encoding
from routerisk.notices import Notice
from routerisk.schemas.base import Request
from routerisk.schemas.changes import RecommendRequest, WhatIfRequest
from routerisk.schemas.decisions import Recommendation, TableRead, WhatIf
from routerisk.schemas.tunnels import TunnelCategories, TunnelRequest

from .replies import FILE_RESPONSE, RecentAnswers, file_response, json_response, new_blueprint, report_response
from .streaming import respond_with_progress, stop_on_disconnect

_UPLOAD_BODY = {
    "requestBody": {
        "required": True,
        "content": {"application/octet-stream": {"schema": {"type": "string", "format": "binary"}}},
    }
}


class DecisionPath(Request):
    """This path names the format in which a decision is downloaded."""

    format: Literal["gpkg", "geojson", "xlsx", "csv", "png", "svg", "html"]


class LayerQuery(Request):
    """This query names the one layer or table of a decision that is downloaded."""

    layer: str | None = None


class TablePath(Request):
    """This path says what an uploaded table holds."""

    kind: Literal["trips", "places", "stops", "batch"]


class TableQuery(Request):
    """This query describes an uploaded table."""

    name: str = Field("the table", max_length=200, description="Errors and notices call the table by this name.")
    format: Literal["csv", "tsv", "txt", "xlsx", "xls", "ods"] = "csv"
    encoding: Encoding | None = Field(None, description="This is its encoding, if that is not Unicode and is in doubt.")


def create_blueprint(engine: Engine) -> APIBlueprint:
    """Return the calls for recommendations and what-ifs, and for the tables that they take."""
    api = new_blueprint("decisions")
    recent = RecentAnswers[Recommendation | WhatIf]()

    def decide(body: RecommendRequest | WhatIfRequest, progress: Progress) -> Recommendation | WhatIf:
        return recent.get_or_compute(body, partial(_compute_decision, engine, body, progress))

    def download(name: str, file_format: str, layer: str | None, body: RecommendRequest | WhatIfRequest) -> Response:
        answer = decide(body, stop_on_disconnect())
        if file_format == "html":
            return report_response(name, answer, engine)
        return file_response(f"{name}.{file_format}", partial(engine.export_decision, answer, layer=layer))

    @api.post("/recommendations", responses={200: Recommendation})
    def recommendations(body: RecommendRequest) -> Response:
        """Recommend roads for each cargo, or the best closures. Accept application/x-ndjson to see the progress."""
        return respond_with_progress(partial(decide, body))

    @api.post("/recommendations/<format>", responses={200: FILE_RESPONSE})
    def recommendation_file(path: DecisionPath, query: LayerQuery, body: RecommendRequest) -> Response:
        """Download a recommendation as layers, tables, a picture or a report."""
        return download("recommendation", path.format, query.layer, body)

    @api.post("/whatifs", responses={200: WhatIf})
    def whatifs(body: WhatIfRequest) -> Response:
        """Compare the risks before and after some changes. Accept application/x-ndjson to see the progress."""
        return respond_with_progress(partial(decide, body))

    @api.post("/whatifs/<format>", responses={200: FILE_RESPONSE})
    def whatif_file(path: DecisionPath, query: LayerQuery, body: WhatIfRequest) -> Response:
        """Download a what-if as layers, tables, a picture or a report."""
        return download("whatif", path.format, query.layer, body)

    @api.post("/tunnels", responses={200: TunnelCategories})
    def tunnels(body: TunnelRequest) -> Response:
        """Compare the categories A to E for one road tunnel, or list the tunnels if none is named."""
        return respond_with_progress(partial(engine.tunnel, body))

    @api.post("/tunnels/html", responses={200: FILE_RESPONSE})
    def tunnel_report(body: TunnelRequest) -> Response:
        """Download the comparison of a tunnel's categories as a report."""
        return report_response("tunnel", engine.tunnel(body, stop_on_disconnect()), engine)

    @api.post("/tables/<kind>", responses={200: TableRead}, openapi_extensions=_UPLOAD_BODY)
    def table(path: TablePath, query: TableQuery) -> Response:
        """Read the table in the body, and give it as a decision, a round or a batch takes it. Nothing is kept."""
        with engine.reading(query.encoding):
            return json_response(_read_upload(request.get_data(), path, query))

    return api


def _compute_decision(
    engine: Engine, body: RecommendRequest | WhatIfRequest, progress: Progress
) -> Recommendation | WhatIf:
    from routerisk.analysis.decision_requests import DecisionFiles

    no_files = DecisionFiles()  # No request can name a file on the server.
    if isinstance(body, WhatIfRequest):
        return engine.whatif(body, no_files, progress)
    return engine.recommend(body, no_files, progress)


def _read_table(file: Path, path: TablePath) -> TableRead:
    from routerisk.analysis.decisions.demand import table_read
    from routerisk.routing.batch import read_raw_trips
    from routerisk.routing.rounds.stop_table import read_stops

    if path.kind == "stops":
        stops, notices = read_stops(file)
        return TableRead(trips=[], places={}, stops=stops, notices=notices, assumptions=[])
    if path.kind == "batch":
        trips, notices = read_raw_trips(file)
        return TableRead(trips=trips, places={}, notices=notices, assumptions=[])
    return table_read(file, path.kind)


def _read_upload(content: bytes, path: TablePath, query: TableQuery) -> TableRead:
    """Read an uploaded table through a scratch file. Messages give the client's name for it, and not that file's."""
    with tempfile.TemporaryDirectory() as scratch:
        file = Path(scratch) / f"upload.{query.format}"
        file.write_bytes(content)

        def with_client_name(message: str) -> str:
            return message.replace(str(file), query.name).replace(file.name, query.name)

        try:
            answer = _read_table(file, path)
        except InputError as error:
            raise InputError(with_client_name(error_text(error, "plain"))) from None
    return answer.with_notices(
        Notice(code=notice.code, level=notice.level, text=with_client_name(notice.text)) for notice in answer.notices
    )
