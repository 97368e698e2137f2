"""The question which ADR category a road tunnel should have, and its answer."""

from typing import Annotated, Literal, get_args

from pydantic import ConfigDict, Field

from routerisk.schemas.base import Answer, Request, Result
from routerisk.schemas.losers import LosersAndGainers
from routerisk.schemas.study import ByGroup, FnCurve, Lines

Category = Literal["A", "B", "C", "D", "E"]
CATEGORIES: tuple[Category, ...] = get_args(Category)
Origin = Literal["given", "study", "returning"]
Significance = Literal["not significant", "possible", "clear"]


class TunnelRequest(Request):
    """This asks for the risks under each category of one tunnel. With no tunnel, the answer only lists the study's."""

    model_config = ConfigDict(coerce_numbers_to_str=True)

    tunnel: str | None = Field(
        None,
        max_length=200,
        description='A name or a part of one, a place near it, a way such as "way/42", or "LAT,LON"',
    )
    transports_per_year: dict[str, Annotated[float, Field(ge=0, le=1e7)]] = Field(
        default_factory=dict,
        max_length=50,
        description="By cargo, all that would use the tunnel if it were open to them. It replaces the study's flows",
    )


class ListedTunnel(Result):
    """A road tunnel is a tube, with the one-way tubes that run beside it."""

    name: str
    source_id: str = Field(description="This is one of its ways, by which it can be asked for.")
    lat: float | None
    lon: float | None
    length_m: float = Field(description="This is the length of its longest tube, from portal to portal.")
    tubes: int
    is_one_way: bool = Field(description="This says whether each tube carries traffic in one direction only.")
    category_today: Category | None = Field(
        description="This category bars the same cargoes as its mapped rules do. It is null if none does."
    )
    has_mapped_rule: bool = Field(description="Without a rule it counts as category A, whatever its signs say.")


class TunnelDescription(ListedTunnel):
    """This is what the model takes a tunnel to be. The figures are those of its longest tube."""

    lanes: int
    portals: int = Field(description="This counts those of all its tubes.")
    vehicles_per_day: float = Field(description="This is the traffic of all its tubes together.")
    cross_section_m2: float
    exit_spacing_m: float | None = Field(description="This is null if it has no exits but its portals.")
    warning_s: float
    ventilation: str
    equal_open_road_km: float | None = Field(
        description="So much of the map's open road of its kind has the risk that it has when it is open to all goods."
    )
    given: list[str] = Field(description="The user gave these fields. The others are the map's, or defaults.")
    geometry: Lines | None


class TunnelCargo(Result):
    """These are the transports of one cargo that would use the tunnel if it were open to them."""

    cargo: str
    transports_per_year: float
    origin: Origin = Field(description="A returning flow is assumed, since the tunnel is closed to the cargo today.")
    barred_from: Category | None = Field(description="This is the first category that turns it away.")
    through_tunnel: float = Field(description="These are its expected fatalities a year if it takes the tunnel.")
    diverted: float | None = Field(description="These are those if it goes round. It is null if the map has no way.")
    extra_minutes: float | None


class Diversion(Result):
    """This is a way round the tunnel, without the roads that it shares with the way through."""

    roads: list[str]
    transports_per_year: float = Field(description="So many take it under category E.")
    extra_minutes: float
    extra_km: float
    geometry: Lines | None


class CategoryRisk(Result):
    """These are the yearly risks under one category. A figure is null if a diversion that it needs leaves the map."""

    category: Category
    diverted_cargoes: list[str]
    diverted_per_year: float
    in_tunnel: float = Field(description="These fatalities are from accidents in the tunnel, inside or at its portals.")
    on_approaches: float = Field(description="These are from the open roads that only the way through the tunnel uses.")
    on_diversion: float | None
    expected_fatalities_per_year: float | None = Field(description="This is the sum of the three.")
    expected_fatalities_by_group: ByGroup | None
    expected_fatalities_by_rates: dict[str, float] = Field(description="This is the sum by each table of rates.")
    fn_curve: FnCurve | None
    fn_curve_in_tunnel: FnCurve
    extra_minutes: float | None = Field(description="This is the mean for a transport that is diverted.")
    extra_hours_per_year: float | None
    ratio_to_lowest: float | None = Field(description="This is its sum over the lowest, by the study's own rates.")
    significance: Significance | None = Field(
        description="This says whether it is really worse than the lowest, by the table of rates that least says so."
    )
    losers_and_gainers: LosersAndGainers | None = Field(
        None, description="These neighbours lose and gain against today's rules. It is null if nothing would move."
    )


class TunnelCategories(Answer):
    """These are the risks under each category of one tunnel, counting its users and all neighbours."""

    summary: str
    paragraphs: list[str] = Field(description="This is the summary, divided for reading.")
    tunnels: list[ListedTunnel] = Field(description="These are the study's road tunnels, the longest first.")
    tunnel: TunnelDescription | None = None
    categories: list[CategoryRisk] = Field(default_factory=list)
    lowest_risk: Category | None = Field(None, description="Of equals, this is the one that bars the least.")
    lowest_risk_by_rates: dict[str, Category] = Field(default_factory=dict)
    cargoes: list[TunnelCargo] = Field(default_factory=list)
    diversions: list[Diversion] = Field(default_factory=list)
    approaches: Lines | None = None
    limits: list[str] = Field(default_factory=list, description="These say what the model leaves out.")
    credit: str = ""
