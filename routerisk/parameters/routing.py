"""The models of routing.toml: the usual vehicles, and the settings of the search."""

from collections.abc import Sequence
from typing import Annotated

from pydantic import Field

from routerisk.parameters.base import Entries, NonNegative, Number, Numbers, Table

Factor = Annotated[Number, Field(gt=0)]


class DefaultVehicle(Table):
    """The lorry that is taken where a request describes none."""

    weight_t: Number
    rated_weight_t: Number
    axle_load_t: Number
    height_m: Number
    width_m: Number
    length_m: Number
    max_speed_kph: Number
    axles: int = Field(ge=2)
    trailer: bool


class LightVehicle(Table):
    """The most that a lorry may weigh or measure to be taken as a rigid one, and the axles that it then has."""

    weight_t: Number
    rated_weight_t: Number
    length_m: Number
    axles: int = Field(ge=2)


class DefaultTrain(Table):
    """The train that is taken where a request describes none."""

    max_speed_kph: Number


class DefaultBarge(Table):
    """The barge that is taken where a request describes none."""

    cemt_class: str
    max_speed_kph: Number


class BargeLoad(Table):
    """What a barge carries, where that is not its whole tonnage."""

    gas_share: Number
    gases: Sequence[str] = Field(description="The cargoes of which a barge carries only that share of its tonnage")
    explosive_t: Number


class Loads(Table):
    """The tonnes in one transport, by mode and cargo."""

    road: Entries[Number]
    rail: Entries[Number]
    waterway: BargeLoad


class Transfer(Table):
    """How near a road must be for goods to change mode."""

    road_within_m: Number
    on_site_m: Number


class Recommended(Table):
    """What the recommended route may cost in time, and which roads it prefers."""

    max_detour: Number
    minor_road_factor: Number
    main_roads: Sequence[str]


class RoadPreference(Table):
    """How many seconds a second counts as on each kind of road, when the natural route is found."""

    dangerous_goods_route: Factor
    lorry_route: Factor
    industrial_road: Factor = Field(description="For a minor road on industrial land")
    housing_street: Factor
    housing_streets: Sequence[str] = Field(description="The kinds of road that are housing streets everywhere")
    by_kind: Entries[Factor] = Field(description="For main roads. A kind that is not listed has 1")


class BestHourSettings(Table):
    """When one hour of departure counts as safer than another."""

    least_gain: NonNegative = Field(description="A smaller share of the risk is within the model's noise")


class Trouble(Table):
    """What a departure from the natural route costs a driver, and what it must save."""

    turn_s: NonNegative
    departure_s: NonNegative
    entering_housing_s: NonNegative
    turning_round_s: NonNegative
    risk_for_time: Factor = Field(description="The share of a trip's risk that doubling its time must save")
    least_gain: NonNegative = Field(description="The share of the replaced stretch's risk that must be saved")
    negligible_share: NonNegative
    shortest_trip_s: Factor
    same_people_share: NonNegative
    same_length_m: NonNegative


class HousingShortCut(Table):
    """When main roads do not serve in place of a housing street on the fastest route."""

    most_m: NonNegative
    most_time: Factor = Field(description="A multiple of the trip's time by the street")


class NoLethalReach(Table):
    """How routes are ranked for goods that kill nobody beside the road."""

    weight_of_harm: float = Field(ge=0, le=1, description="The weight of harm to nature; accidents have the rest")


class Zigzag(Table):
    """How many turns a recommended route may add, and what each further one must save."""

    free_turns: NonNegative
    free_turns_per_hour: NonNegative
    gain_per_turn: NonNegative


class DoubtfulTunnelRules(Table):
    """Which tunnels with no mapped category may be banned, and how far round it is reasonable to go."""

    warn_from_m: NonNegative
    avoid_from_m: NonNegative
    way_round_s: NonNegative
    underpass_up_to_m: Factor


class Cvar(Table):
    """The confidence level of the conditional value at risk."""

    confidence: Number


class Alternatives(Table):
    """How much an alternative route must differ, and how much worse it may be."""

    most_shared: Number
    least_stretch: Number
    least_stretch_m: Number
    max_detour: Number
    most_risk: Number


class Snapping(Table):
    """How far from a road a point may lie."""

    within_m: Number
    further_m: Number


class Terminals(Table):
    """How large an area of open roads must be to count as public, and not as a terminal."""

    public_km: Number


class FerryTimes(Table):
    """How fast a ferry sails if the map gives no duration, and how long a lorry waits for one."""

    speed_kph: Number = Field(gt=0)
    wait_minutes: Number = Field(ge=0)


class HotspotSpacing(Table):
    """How far apart two hotspots must be, and how much of a line counts as one."""

    apart_m: Number
    stretch_share: Number = Field(gt=0, le=1, description="A line is one place while it keeps this share of its worst")


class TrackMatching(Table):
    """How a recorded track is matched to roads."""

    noise_m: Number
    within_m: Number


class TrackTrips(Table):
    """How a recorded track is split into trips, and which of its breaches are at the same place."""

    standing_within_m: Number
    standing_s: Number
    delivery_minutes: Number
    delivery_points: Number
    stop_minutes: Number
    gap_minutes: Number
    driving_on_kph: Number
    longest_tunnel_minutes: Number
    fastest_kph: Number
    same_place_m: Number


class RouteSearch(Table):
    """The most labels that the search for a route may make."""

    work_limit: Number


class Rounds(Table):
    """How the order of a delivery round is searched for, and how its opening hours are read."""

    exact_up_to_stops: int = Field(ge=0, le=14)
    time_limit_s: Factor = Field(description="For the search among more stops than that")
    work_limit: int = Field(ge=10_000, le=20_000_000)
    turning_round_s: NonNegative
    next_day_within_hours: float = Field(ge=0, le=24)
    usual_start_hour: float = Field(ge=0, lt=24)


class FallingLoadRule(Table):
    """How the deaths of an accident follow what is still on board."""

    exponent: Factor


class RoutingParameters(Table):
    """The content of routing.toml."""

    vehicle: DefaultVehicle
    light_vehicle: LightVehicle
    train: DefaultTrain
    barge: DefaultBarge
    barge_size: Entries[Numbers] = Field(description="By CEMT class, in m and t, as [length, beam, draught, load]")
    load: Loads
    transfer: Transfer
    recommended: Recommended
    road_preference: RoadPreference
    trouble: Trouble
    best_hour: BestHourSettings
    housing_short_cut: HousingShortCut
    no_lethal_reach: NoLethalReach
    zigzag: Zigzag
    duty_factor: Entries[Factor] = Field(description="By the kind of a country's routing duty")
    doubtful_tunnels: DoubtfulTunnelRules
    cvar: Cvar
    alternatives: Alternatives
    snapping: Snapping
    terminals: Terminals
    ferries: FerryTimes
    hotspots: HotspotSpacing
    tracks: TrackMatching
    track_trips: TrackTrips
    search: RouteSearch
    rounds: Rounds
    falling_load: FallingLoadRule
