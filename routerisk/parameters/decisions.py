"""The models of decisions.toml: the numbers behind what-if studies and recommended networks."""

from pydantic import Field

from routerisk.parameters.base import Entries, Number, Table


class RerouteTest(Table):
    """The thresholds of the test of whether a reroute is justified."""

    clear_ratio: Number = Field(description="The ratio of risks that decides by itself")
    most_miles: Number
    most_share: Number


class Signposting(Table):
    """How much risk may be accepted for a network that is simpler to signpost."""

    most_risk: Number
    least_return: Number


class Closures(Table):
    """The least that a closure must gain to be advised."""

    least_share: Number


class Diversion(Table):
    """How far traffic is traced on each side of a closure."""

    traced_m: Number


class Districts(Table):
    """The squares that stand in for districts where none are given."""

    square_m: Number


class NotableChange(Table):
    """The least change in a person's individual risk that makes them a loser or a gainer."""

    least_share: Number
    least_per_year: Number = Field(gt=0)


class DesignationSearch(Table):
    """The limits on the search for a network to recommend."""

    work_limit: Number
    time_limit_s: Number


class ProposedTrips(Table):
    """The trips a year, by cargo, that are proposed where none are given, and the places that get them."""

    fuel_station: Entries[Number]
    port: Entries[Number]
    industry: Entries[Number]
    through: Entries[Number]
    most_stations: Number
    most_works: Number
    least_works_m2: Number
    most_gates: Number
    edge_within_m: Number


class Variation(Table):
    """The factors by which inputs are varied, up and down, to see whether advice holds."""

    given_flows: Number
    assumed_flows: Number
    class_rate: Number
    road_rate: Number
    people: Number
    square_m: Number
    draws: Number


class Decisions(Table):
    """The content of decisions.toml."""

    reroute_test: RerouteTest
    signposting: Signposting
    closures: Closures
    diversion: Diversion
    districts: Districts
    notable_change: NotableChange
    search: DesignationSearch
    proposed_trips: ProposedTrips
    variation: Variation
