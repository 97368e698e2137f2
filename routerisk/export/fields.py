"""Each exported column has a meaning, a unit, and a short name for Shapefiles."""

from collections.abc import Iterable
from typing import NamedTuple


class Field(NamedTuple):
    """The description of one exported column. `short_name` is its name in a Shapefile."""

    short_name: str
    unit: str
    meaning: str


_FIELDS = {
    "id": Field("id", "", "The segment's id in this study"),
    "mode": Field("mode", "", "road, rail, waterway or pipeline; all for their sum"),
    "source_id": Field("source_id", "", "The way or feature that it was read from"),
    "name": Field("name", "", "Its name"),
    "town": Field("town", "", "The town that it lies in or near"),
    "kind": Field("kind", "", "The kind of way, place or nature"),
    "from_node": Field("from_node", "", "The node that it starts at"),
    "to_node": Field("to_node", "", "The node that it ends at"),
    "length_m": Field("length_m", "m", "Length"),
    "duration_s": Field("duration_s", "s", "Driving time"),
    "speed_limit_kph": Field("speed_kph", "km/h", "The speed limit, mapped or assumed"),
    "rate_class": Field("rate_class", "", "What sets its accident rate, unless the user gave one"),
    "rate_class_reason": Field("class_why", "", "Why a road has that class"),
    "road_type": Field("road_type", "", "A road's row in a table of rates by road type, such as Harwood's"),
    "width_m": Field("width_m", "m", "The width of the carriageway or tracks, across which accidents lie"),
    "width_origin": Field("width_from", "", "Where the width comes from: user, map, lanes, tracks or class"),
    "accident_rate_per_km": Field("acc_km", "per vehicle-km", "Accidents; for a pipeline, per km and year"),
    "rules": Field("rules", "", "The bans and limits on it"),
    "expected_fatalities_per_year": Field("fat_yr", "per year", "Expected fatalities. Empty with no people"),
    "expected_fatalities_per_km_year": Field("fat_km_yr", "per km and year", "The same, both carriageways together"),
    "road_user_fatalities_per_year": Field("fat_ru_yr", "per year", "The part of the fatalities in other vehicles"),
    "road_user_fatalities_per_km_year": Field("fat_ru_km", "per km and year", "The part in other vehicles, per km"),
    "vehicles_per_day": Field("veh_day", "per day", "All traffic on this carriageway, counted or assumed"),
    "expected_harm_m2_per_km_year": Field("harm_km_yr", "m² per km and year", "Area of nature harmed × sensitivity"),
    "trans_score": Field("trans", "", "TRANS: likelihood grade × consequence grade, summed over the categories"),
    "criteria_score": Field("trans_crit", "", "TRANS: the weighted criteria"),
    "individual_risk_per_year": Field("ir_yr", "per year", "The least individual risk within the contour"),
    "rank": Field("rank", "", "1 is the worst place by expected fatalities"),
    "segment_id": Field("segment_id", "", "The id of its segment; of a worst place, the worst one"),
    "cause": Field("cause", "", "What drives its risk"),
    "stretch_m": Field("stretch_m", "m", "The length of its line that is nearly as bad"),
    "nearest_place": Field("near_place", "", "The nearest vulnerable or crowd place within reach"),
    "nearest_place_m": Field("near_m", "m", "The distance to that place"),
    "lat": Field("lat", "degrees", "Latitude in WGS 84"),
    "lon": Field("lon", "degrees", "Longitude in WGS 84"),
    "indoor_day": Field("in_day", "people", "Indoors by day"),
    "indoor_night": Field("in_night", "people", "Indoors by night"),
    "outdoor_day": Field("out_day", "people", "Outdoors by day"),
    "outdoor_night": Field("out_night", "people", "Outdoors by night"),
    "people_per_ha": Field("people_ha", "people per hectare", "By day or by night, whichever is more"),
    "basis": Field("basis", "", "Where the count of people comes from"),
    "at_place": Field("at_place", "", "Whether they are at a vulnerable or crowd place"),
    "sensitivity": Field("sensitiv", "", "The weight of a m² of it"),
    "distance_m": Field("distance_m", "m", "How far a planning zone reaches from a route's edge"),
    "must_show": Field("must_show", "", "What a plan in the zone must show"),
    "drawn_along": Field("along", "", "The routes that the zone is drawn along, and those along which it holds"),
    "building_class": Field("bldg_class", "", "Its class of building or of land use, by the planning rules"),
    "planning_zone": Field("plan_zone", "", "The narrowest planning zone that its middle lies in"),
    "wkt": Field("wkt", "", "Its shape, as well-known text"),
}
# These are the unit and meaning of a decision's columns, which never go into a Shapefile.
_DECISION_COLUMNS = {
    "expected_fatalities_before": ("per year", "Of accidents on a line, or among the people of a district"),
    "expected_fatalities_after": ("per year", "The same, afterwards"),
    "change_per_year": ("per year", "In expected fatalities; above 0 is worse"),
    "change_per_km_year": ("per km and year", "The same, for a kilometre of this carriageway"),
    "transports_before": ("per year", "Of all cargoes, on this carriageway"),
    "transports_after": ("per year", "The same, afterwards"),
    "people_day": ("people", "By day"),
    "people_night": ("people", "By night"),
    "town": ("", "Its town"),
    "individual_risk_before": ("per year", "The mean for these people, before"),
    "individual_risk_after": ("per year", "The same, afterwards"),
    "most_times": ("times", "The greatest factor by which anyone's risk changes; empty if they have none on one side"),
    "highest_risk_after": ("per year", "The highest individual risk among these people, afterwards"),
    "closures": ("", "The streets to close"),
    "cargo": ("", "The load"),
    "trips_per_year": ("per year", "On a road, at its busiest; 0 if it only joins two parts of the network"),
    "access_only": ("", "Whether it is a housing street or a service road, which is not to be signposted"),
    "source_ids": ("", "The ways that it is made of"),
    "segment_ids": ("", "The segments to close"),
    "holds": ("share", "Of the draws in which opening it again would add risk"),
    "before": ("as named", "The figure at present"),
    "after": ("as named", "The figure afterwards"),
    "text": ("", "What was changed, and what came of it"),
    "most_closures": ("", "How many were allowed"),
    "hours_per_year": ("h per year", "Driven"),
    "lower_bound": ("per year", "No choice of so many closures that could be advised gives fewer expected fatalities"),
    "optimality_gap": ("share", "0 if it is proved the best; else what it may be off by"),
    "meets_caps": ("", "Whether every district keeps under its cap"),
    "leaves": ("", "The main roads that are no longer driven"),
    "takes": ("", "Those that are driven instead"),
    "present_risk": ("per transport", "Expected fatalities on the part that is left"),
    "proposed_risk": ("per transport", "On the part that replaces it"),
    "ratio": ("", "Present ÷ proposed"),
    "affected_km": ("km", "The part that is left"),
    "added_km": ("km", "What the reroute adds"),
    "direct_km": ("km", "The part of the most direct route that it departs from"),
    "deviation_km": ("km", "What it adds to the most direct route"),
    "allowed_km": ("km", "What it may add to that at a ratio between 1 and 1.5"),
    "passes": ("", "The test of 49 CFR 397.71(b)(4)"),
    "reason": ("", "For that verdict"),
    "trip": ("", "Its name"),
    "from": ("", "Its start"),
    "to": ("", "Its end"),
    "risk_before": ("per transport", "Expected fatalities before"),
    "risk_after": ("per transport", "Expected fatalities after"),
    "duration_before_s": ("s", "Driving time before"),
    "duration_after_s": ("s", "Driving time after"),
    "length_before_m": ("m", "Length before"),
    "length_after_m": ("m", "Length after"),
    "moved_for": ("", "Why a recommended network moves the trip off today's route"),
}
_FIELDS |= {name: Field(name, unit, meaning) for name, (unit, meaning) in _DECISION_COLUMNS.items()}
# A family has a column for each cargo, TRANS category or criteria set. That member's name follows the family's.
_FAMILIES = {
    "transports_per_year": Field("n", "per year", "Transports of {} on this carriageway or track"),
    "expected_fatalities": Field("f", "per transport", "Expected fatalities of one passage with {}"),
    "likelihood_grade": Field(
        "lg", "grade 1 to 10", "TRANS likelihood for {}, with the cargoes that count as it; 0 with no transports"
    ),
    "consequence_grade": Field("cg", "grade 1 to 10", "TRANS consequence for {}"),
    "societal_verdict": Field(
        "v",
        "",
        "The neighbours' societal risk on its kilometre, by the criteria of {} (see the notes on criteria)",
    ),
}
_LONGEST_SHAPEFILE_NAME = 10


def column_name(family: str, member: str) -> str:
    """Return the name of a family's column for one cargo, TRANS category or criteria set."""
    return f"{family}_{member}".replace("-", "_").replace(" ", "_")


def family_of(column: str) -> str:
    """Return the family that a column belongs to. A column that has none stands for itself."""
    if column in _FIELDS:
        return column
    return next(family for family in _FAMILIES if column.startswith(f"{family}_"))


def field_of(column: str) -> Field:
    """Return the description of a column."""
    if column in _FIELDS:
        return _FIELDS[column]
    family = family_of(column)
    template = _FAMILIES[family]
    words = column.removeprefix(f"{family}_").split("_")
    abbreviation = words[0]
    if len(words) > 1:
        abbreviation = "".join(word[:3] for word in words)
    return Field(
        short_name=f"{template.short_name}_{abbreviation}"[:_LONGEST_SHAPEFILE_NAME],
        unit=template.unit,
        meaning=template.meaning.format(" ".join(words)),
    )


def short_names(columns: Iterable[str]) -> dict[str, str]:
    """Return each column's name in a Shapefile. One whose name is taken is told apart by its position."""
    names: dict[str, str] = {}
    for column in columns:
        name = field_of(column).short_name
        if name in names.values():
            name = f"{name[:6]}_{len(names)}"
        names[column] = name
    return names
