"""This module reads the pipelines that carry a dangerous product, and cuts them into segments by TRANS's table 1d."""

import logging
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import compress
from pathlib import Path

import numpy as np
import shapely

from routerisk.compute.arrays import Array
from routerisk.io.osm import Tags, Ways
from routerisk.network.graph.cutting import WayInterpretation, cut_links
from routerisk.network.graph.links import Links
from routerisk.network.graph.segments import LAND_USES, AccidentPoints, PointProperties, cut_segments
from routerisk.network.graph.topology import components
from routerisk.network.graph.turns import build_turns
from routerisk.network.modes.base import Network, ProjectedMap, is_in_use, list_way_ids, near
from routerisk.network.modes.pipes import HARMLESS, Pipe, PipeSpec, mapped_substance, read_pipes
from routerisk.notices import Notice
from routerisk.notices.network import PIPELINE_PRODUCT_NOT_MODELLED, PIPELINE_PRODUCT_UNKNOWN, PIPELINE_SIZE_ASSUMED
from routerisk.parameters.pipeline import PipelineParameters, PipeSize

_LOG = logging.getLogger(__name__)

RATE_CLASSES = ("gas", "liquid")
ZONES = ("", "crossing", "wind turbine", "crossing and wind turbine")
_FARMLAND = ("farmland", "farm", "farmyard", "meadow", "orchard", "vineyard", "greenhouse_horticulture")


@dataclass(frozen=True, eq=False)
class Pipelines(Network):
    """A network of pipelines.

    Attributes:
        pipes: What the map and the user say of each way.
        bores: Each way's product, diameter and pressure, with defaults where they are not known.
        doubts: The notices about those defaults.
    """

    pipes: list[Pipe]
    bores: list[PipeSpec]
    doubts: list[Notice]

    @property
    def cargoes(self) -> list[str]:
        """The names of the distinct specifications, which stand for cargoes."""
        return sorted({str(self.bores[way]) for way in self.links.way})


def read_pipelines(projected_map: ProjectedMap, table: Path | None, crossing: Sequence[Links]) -> Pipelines | None:
    """Return the network of a map's dangerous pipelines, or None if it has none.

    Args:
        projected_map: The map.
        table: The user's table of pipelines, if there is one.
        crossing: The links of the other modes, which may cross a pipeline.
    """
    ways, pipes = _dangerous_pipes(projected_map, table)
    interpretation = WayInterpretation(
        mode="pipeline", kinds=["pipeline"] * len(ways), way_rules=[{}] * len(ways), node_rules={}, cut_nodes=[]
    )
    links = cut_links(ways, interpretation, projected_map.projection)
    if links is None:
        return None
    points = projected_map.accident_points(links)
    way = links.way[points.link]
    land_use, is_urban = projected_map.land(points.xy)
    is_mostly_urban = 2 * np.bincount(way, is_urban, len(ways)) > np.bincount(way, minlength=len(ways))
    default_sizes = projected_map.parameters.pipeline.default_size
    specs = [
        _specification(pipe, tags, in_town, default_sizes)
        for pipe, tags, in_town in zip(pipes, ways.tags, is_mostly_urban, strict=True)
    ]
    properties = _point_properties(projected_map, links, points, specs, land_use, crossing)
    segments, point_segment = cut_segments(links, points, properties, RATE_CLASSES, ZONES)
    turns, _ = build_turns(links, [])
    _LOG.debug("Cut %d pipelines into %d links and %d segments", len(ways), len(links), len(segments))
    return Pipelines(
        way_tags=ways.tags,
        links=links,
        turns=turns,
        segments=segments,
        points=points,
        point_segment=point_segment,
        pipes=pipes,
        bores=specs,
        doubts=_assumed_size_notices(ways, pipes),
    )


def _dangerous_pipes(projected_map: ProjectedMap, table: Path | None) -> tuple[Ways, list[Pipe]]:
    """Return the pipelines with a dangerous product, and add notices of those whose product is not known."""
    parameters = projected_map.parameters.pipeline
    ways = projected_map.osm.ways.where(lambda tags: tags.get("man_made") == "pipeline" and is_in_use(tags))
    pipes = read_pipes(ways, table, parameters)
    unknown = ways.chosen([pipe.product is None for pipe in pipes])
    projected_map.notices.extend(_unknown_product_notices(unknown, parameters))
    is_dangerous = [pipe.product not in (None, HARMLESS) for pipe in pipes]
    return ways.chosen(is_dangerous), list(compress(pipes, is_dangerous))


def _unknown_product_notices(unknown: Ways, parameters: PipelineParameters) -> list[Notice]:
    if not len(unknown):
        return []
    notices = [PIPELINE_PRODUCT_UNKNOWN(ways=list_way_ids(unknown), first_way=str(unknown.ids[0]))]
    substances = sorted({mapped_substance(tags) for tags in unknown.tags} - {""})
    if substances:
        products = ", ".join(parameters.product)
        notices.append(PIPELINE_PRODUCT_NOT_MODELLED(substances=", ".join(substances), products=products))
    return notices


def _assumed_size_notices(ways: Ways, pipes: list[Pipe]) -> list[Notice]:
    unsized = ways.chosen([pipe.get("diameter_mm") is None or pipe.get("pressure_bar") is None for pipe in pipes])
    if not len(unsized):
        return []
    return [PIPELINE_SIZE_ASSUMED(ways=list_way_ids(unsized))]


def _specification(pipe: Pipe, tags: Tags, in_town: bool, default_sizes: Mapping[str, PipeSize]) -> PipeSpec:
    """Return a pipe's product and size. With no mapped usage, a pipe in a town counts as one for distribution."""
    default = default_sizes["transmission"]
    if tags.get("usage") == "distribution" or ("usage" not in tags and in_town):
        default = default_sizes["distribution"]
    return PipeSpec(
        product=pipe.product or "",
        diameter_mm=_to_three_digits(pipe.get("diameter_mm") or default.diameter_mm),
        pressure_bar=_to_three_digits(pipe.get("pressure_bar") or default.pressure_bar),
    )


def _to_three_digits(value: float) -> float:
    return float(f"{value:.3g}")


def _point_properties(
    projected_map: ProjectedMap,
    links: Links,
    points: AccidentPoints,
    specs: list[PipeSpec],
    land_use: Array,
    other_modes: Sequence[Links],
) -> PointProperties:
    parameters = projected_map.parameters.pipeline
    point_count = len(points.link)
    point_shapes = shapely.points(points.xy)
    is_liquid = np.array([parameters.product[spec.product].model != "gas" for spec in specs])

    farmland = projected_map.shapes_where(lambda tags: tags.get("landuse") in _FARMLAND)
    is_on_farmland = (land_use == LAND_USES.index("other")) & near(point_shapes, farmland, 0)

    is_crossed = _is_near_other_pipeline(links, point_shapes, points.link, parameters.zones.crossing_m)
    for other_links in other_modes:
        is_crossed |= near(point_shapes, other_links.packed(), parameters.zones.crossing_m)
    turbines = projected_map.shapes_where(lambda tags: tags.get("generator:source") == "wind")
    is_near_turbine = near(point_shapes, turbines, parameters.zones.wind_turbine_m)
    return PointProperties(
        rate_class=is_liquid[links.way[points.link]],
        land_use=np.where(is_on_farmland, LAND_USES.index("agricultural"), land_use),
        zone=is_crossed + 2 * is_near_turbine,  # This is the order of ZONES.
        speed_limit_kph=np.zeros(point_count),
        speed_is_mapped=np.zeros(point_count, bool),
        flow_share=np.ones(point_count),
    )


def _is_near_other_pipeline(links: Links, point_shapes: Array, link_of_point: Array, within_m: float) -> Array:
    """Return whether each point lies near a pipeline that is not joined to the one that it is on."""
    point, link = shapely.STRtree(links.lines).query(point_shapes, predicate="dwithin", distance=within_m)
    component = components(links, np.ones(len(links), bool))
    is_other = component[link] != component[link_of_point[point]]
    return np.bincount(point, is_other, len(point_shapes)) > 0
