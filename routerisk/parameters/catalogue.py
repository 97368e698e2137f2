"""The installed criteria files, and the model of each."""

import tomllib
from functools import cache

from routerisk.io.text import shipped_folder
from routerisk.parameters.base import Entries
from routerisk.parameters.notes import RawTable


def shipped_names() -> list[str]:
    """Return the names of the installed criteria files, without their ending."""
    return sorted(path.stem for path in shipped_folder("criteria").glob("*.toml"))


@cache
def shipped_table(name: str) -> RawTable:
    """Return the content of an installed file, which is shared and must not be changed."""
    return tomllib.loads((shipped_folder("criteria") / f"{name}.toml").read_text(encoding="utf-8"))


def model_of(name: str) -> object:
    """Return the type of a file's content. Its module is imported only now, since a command needs few of them."""
    match name:
        case "acceptance":
            from routerisk.parameters.acceptance import CriteriaSet

            return Entries[CriteriaSet]
        case "accidents":
            from routerisk.parameters.accidents import Accidents

            return Accidents
        case "biotra":
            from routerisk.parameters.biotra import Biotra

            return Biotra
        case "cargo":
            from routerisk.parameters.cargo import CargoParameters

            return CargoParameters
        case "code-pages":
            from routerisk.parameters.code_pages import CodePage

            return Entries[CodePage]
        case "countries":
            from routerisk.parameters.countries import Country

            return Entries[Country]
        case "decisions":
            from routerisk.parameters.decisions import Decisions

            return Decisions
        case "flows":
            from routerisk.parameters.accidents import FlowParameters

            return FlowParameters
        case "gis-shapes":
            from routerisk.parameters.zones import GisShapes

            return GisShapes
        case "goods":
            from routerisk.parameters.goods import GoodsParameters

            return GoodsParameters
        case "nature":
            from routerisk.parameters.nature import Nature

            return Nature
        case "pipeline":
            from routerisk.parameters.pipeline import PipelineParameters

            return PipelineParameters
        case "population":
            from routerisk.parameters.population import PopulationParameters

            return PopulationParameters
        case "presence":
            from routerisk.parameters.presence import PresenceParameters

            return PresenceParameters
        case "rail":
            from routerisk.parameters.carriers import RailParameters

            return RailParameters
        case "rates":
            from routerisk.parameters.rates import RateParameters

            return RateParameters
        case "planning":
            from routerisk.parameters.planning import Planning

            return Planning
        case "rbm2":
            from routerisk.parameters.rbm2 import Rbm2

            return Rbm2
        case "road-users":
            from routerisk.parameters.road_users import RoadUserParameters

            return RoadUserParameters
        case "roads":
            from routerisk.parameters.roads import RoadParameters

            return RoadParameters
        case "routing":
            from routerisk.parameters.routing import RoutingParameters

            return RoutingParameters
        case "site":
            from routerisk.parameters.acceptance import SiteParameters

            return SiteParameters
        case "substances":
            from routerisk.parameters.substances import Substance

            return Entries[Substance]
        case "swedish-physics":
            from routerisk.parameters.swedish_physics import SwedishPhysics

            return SwedishPhysics
        case "swedish-sheet":
            from routerisk.parameters.zones import SwedishSheet

            return SwedishSheet
        case "times":
            from routerisk.parameters.times import TimeParameters

            return TimeParameters
        case "trans":
            from routerisk.parameters.trans import Trans

            return Trans
        case "tunnels":
            from routerisk.parameters.tunnels import TunnelParameters

            return TunnelParameters
        case "un-numbers":
            from routerisk.parameters.cargo import UnNumber

            return Entries[UnNumber]
        case "waterway":
            from routerisk.parameters.carriers import WaterwayParameters

            return WaterwayParameters
        case "weather":
            from routerisk.parameters.weather import WeatherParameters

            return WeatherParameters
    raise KeyError(name)
