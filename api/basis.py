"""This call says what a study rests on, also where the study is served alone."""

from flask import Response
from flask_openapi3.blueprint import APIBlueprint

from routerisk.engine import Engine

from .application.basis import Basis, basis_of
from .replies import json_response, new_blueprint


def create_blueprint(engine: Engine) -> APIBlueprint:
    """Return the call about a study's inputs."""
    api = new_blueprint("basis")

    @api.get("/basis", responses={200: Basis})
    def basis() -> Response:
        """Say which of the study's inputs are real, which are assumed, and which would be worth getting first."""
        return json_response(basis_of(engine.data))

    return api
