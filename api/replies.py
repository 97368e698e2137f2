"""These are the forms that a reply takes: JSON, a problem, a file or a report."""

import gzip
import io
import json
import shlex
import tempfile
from collections import deque
from collections.abc import Callable
from pathlib import Path
from typing import Generic, TypeVar

from flask import Response, current_app, request, send_file
from flask_openapi3.blueprint import APIBlueprint
from pydantic import BaseModel

from routerisk.cures import Interface
from routerisk.engine import Engine
from routerisk.schemas.base import Answer, Request
from routerisk.schemas.routes import Problem

_Answer = TypeVar("_Answer", bound=Answer)
_PROBLEM_MEDIA_TYPE = "application/problem+json"
_REFUSAL_STATUSES = (400, 401, 404, 413, 422, 503)
_MAX_RECENT_ANSWERS = 4


def describe_response(description: str, media_type: str) -> dict[str, object]:
    """Return the OpenAPI entry of a response that has no schema."""
    return {"description": description, "content": {media_type: {}}}


FILE_RESPONSE = describe_response("The answer is a file.", "*/*")


class RecentAnswers(Generic[_Answer]):
    """This keeps the last few slow answers, so that a file is of the very answer that was shown, and comes at once."""

    def __init__(self) -> None:
        self._entries = deque[tuple[Request, _Answer]](maxlen=_MAX_RECENT_ANSWERS)

    def get_or_compute(self, body: Request, compute: Callable[[], _Answer]) -> _Answer:
        """Return the answer that an equal request was given, or else compute one and keep it."""
        for earlier_body, answer in self._entries.copy():  # Another thread may append meanwhile.
            # A site that names no criteria takes the study's, and so differs from one that names the default.
            if earlier_body == body and earlier_body.model_fields_set == body.model_fields_set:
                return answer
        answer = compute()
        self._entries.append((body, answer))
        return answer


def new_blueprint(name: str, more_statuses: tuple[int, ...] = ()) -> APIBlueprint:
    """Return an empty group of calls under /api/v1, each of which may answer with a problem."""
    problem = {
        "description": "The request is refused, and the problem says why.",
        "content": {_PROBLEM_MEDIA_TYPE: {"schema": {"$ref": "#/components/schemas/Problem"}}},
    }
    statuses = (*_REFUSAL_STATUSES, *more_statuses)
    return APIBlueprint(name, __name__, url_prefix="/api/v1", abp_responses=dict.fromkeys(statuses, problem))


def current_interface() -> Interface:
    """Return the interface in whose terms the present request's cures are worded."""
    interface: Interface = current_app.config["INTERFACE"]
    return interface


def json_response(answer: BaseModel) -> Response:
    """Reply with an answer as JSON."""
    if isinstance(answer, Answer):
        answer = answer.worded_for(current_interface())
    return Response(answer.model_dump_json(), mimetype="application/json")


def problem_response(problem: Problem) -> Response:
    """Reply with a problem, under its status."""
    return Response(problem.model_dump_json(), problem.status, mimetype=_PROBLEM_MEDIA_TYPE)


def gzipped_response(gzipped: bytes, media_type: str) -> Response:
    """Reply with gzipped bytes that stay the same as long as the study does, so that a client may cache them."""
    headers = {"Vary": "Accept-Encoding", "Cache-Control": "no-cache"}
    if request.accept_encodings.quality("gzip") > 0:
        headers["Content-Encoding"] = "gzip"
        content = gzipped
    else:
        content = gzip.decompress(gzipped)
    response = Response(content, headers=headers, mimetype=media_type)
    response.add_etag()
    response.make_conditional(request)
    return response


def file_response(name: str, write: Callable[[Path], object]) -> Response:
    """Reply with a download of this name, which `write` writes to the path that it is given."""
    with tempfile.TemporaryDirectory() as scratch:
        file = Path(scratch) / name
        write(file)
        return send_file(io.BytesIO(file.read_bytes()), as_attachment=True, download_name=name)


def report_response(name: str, answer: Answer, engine: Engine, route: str = "best") -> Response:
    """Reply with an answer's report, which gives this very request as the way to reproduce it."""
    file_name = f"{name}.html"
    body = ""
    if request.method == "POST":
        body = json.dumps(request.get_json(), ensure_ascii=False) + "\n"
    command = _commands_to_reproduce(engine.folder.name, file_name, body)

    def write(file: Path) -> None:
        inputs = {}
        if body:
            body_file = file.with_name("request.json")
            body_file.write_bytes(body.encode())
            inputs["the request, with any trips: see the end"] = body_file
        engine.write_report(answer, file, command, inputs, route)

    return file_response(file_name, write)


def _commands_to_reproduce(study_folder: str, file_name: str, body: str) -> str:
    """Return the shell commands that serve the study and send it the present request again."""
    address = shlex.quote(f"http://127.0.0.1:8000{request.full_path.rstrip('?')}")
    serve = f"routerisk serve {shlex.quote(study_folder)} &"
    curl = f"curl --retry 9 --retry-connrefused -o {file_name} {address}"
    if body:
        curl += f" -H 'Content-Type: application/json' -d @- <<'END'\n{body}END"
    return f"{serve}\n{curl}"
