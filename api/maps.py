"""These calls give what a map is drawn from."""

import gzip
from functools import cache, lru_cache
from typing import Literal

from flask import Response
from flask_openapi3.blueprint import APIBlueprint

from routerisk.engine import Engine
from routerisk.schemas.base import Request
from routerisk.schemas.goods import GoodsMatches, GoodsRequest
from routerisk.schemas.maps import (
    Choices,
    FootprintRequest,
    Matches,
    ScenarioFootprint,
    SearchRequest,
    TileAddress,
    TileFilter,
    TileRequest,
)

from .places import SegmentIdPath
from .replies import describe_response, gzipped_response, json_response, new_blueprint

_TILE_MEDIA_TYPE = "application/vnd.mapbox-vector-tile"
_GEOJSON_MEDIA_TYPE = "application/geo+json"
_TILE_RESPONSE = describe_response("The answer is a vector tile.", _TILE_MEDIA_TYPE)
_GEOJSON_RESPONSE = describe_response("The answer is GeoJSON.", _GEOJSON_MEDIA_TYPE)
_MAX_CACHED_TILES = 1024


class LayerPath(Request):
    """This path names a stored layer."""

    name: Literal["segments", "contours", "people", "places", "nature"]


def create_blueprint(engine: Engine) -> APIBlueprint:
    """Return the calls for tiles, layers, names, goods, footprints and a form's choices."""
    api = new_blueprint("maps")

    @cache
    def gzipped_layer(name: str) -> bytes:
        return gzip.compress(engine.layer_geojson(name).encode(), compresslevel=4, mtime=0)

    @lru_cache(_MAX_CACHED_TILES)
    def gzipped_tile(request: TileRequest) -> bytes:
        return gzip.compress(engine.tile(request), compresslevel=6, mtime=0)

    @api.get("/tiles/<layer>/<z>/<x>/<y>", responses={200: _TILE_RESPONSE})
    def tile(path: TileAddress, query: TileFilter) -> Response:
        """Get one tile of a layer, 512 pixels wide. It is empty if nothing is on it."""
        request = TileRequest.model_construct(**dict(path), **dict(query))  # Both halves have been validated.
        return gzipped_response(gzipped_tile(request), _TILE_MEDIA_TYPE)

    @api.get("/layers/<name>", responses={200: _GEOJSON_RESPONSE})
    def layer(path: LayerPath) -> Response:
        """Get a whole layer."""
        return gzipped_response(gzipped_layer(path.name), _GEOJSON_MEDIA_TYPE)

    @api.get("/search", responses={200: Matches})
    def search(query: SearchRequest) -> Response:
        """Find streets, other lines, addresses, towns, named sites and coordinates."""
        return json_response(engine.search(query))

    @api.get("/segments/<id>/footprint", responses={200: ScenarioFootprint})
    def footprint(path: SegmentIdPath, query: FootprintRequest) -> Response:
        """Show where a scenario at the segment's middle kills."""
        return json_response(engine.footprint(path.id, query))

    @api.get("/goods", responses={200: GoodsMatches})
    def goods(query: GoodsRequest) -> Response:
        """Find dangerous goods by name, by UN number, or by a transport document's line."""
        return json_response(engine.find_goods(query))

    @api.get("/choices", responses={200: Choices})
    def choices() -> Response:
        """Get the cargoes, scenarios, defaults and acceptance lines that a form or a plot needs."""
        return json_response(engine.choices())

    return api
