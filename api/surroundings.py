"""This call tells a study's page whether it is inside the application, and so whether it may offer to save."""

from flask import Response
from flask_openapi3.blueprint import APIBlueprint
from pydantic import Field

from routerisk.schemas.base import Result

from .replies import json_response, new_blueprint


class Surroundings(Result):
    """This says where a study is served. Its addresses are relative to the study's page."""

    inside: bool = Field(False, description="This is true inside the application, and false for a study served alone.")
    can_write: bool = Field(False, description="This says whether the page may save, and edit the study's inputs.")
    study: str | None = Field(None, description="This is the study's name in the application.")
    home: str | None = Field(None, description="This is the address of the list of studies.")
    calls: str | None = Field(None, description="This is the address of the application's calls about this study.")


def create_surroundings_blueprint(surroundings: Surroundings) -> APIBlueprint:
    """Return the call that describes a study's surroundings."""
    api = new_blueprint("surroundings")

    @api.get("/application", responses={200: Surroundings})
    def application() -> Response:
        """Say whether the study is served inside the application."""
        return json_response(surroundings)

    return api
