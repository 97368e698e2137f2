"""These notices concern recommendations, and the trips and districts that they share with what-ifs."""

from routerisk.cures import Cure
from routerisk.notices.notice import NoticeType

DISTRICTS_OVERLAP = NoticeType(
    code="districts_overlap",
    level="caution",
    bears_on="answer",
    problem=(
        "{file}: {first} overlaps {second} ({pairs} such pairs). People there count only in the one that comes first: "
        "remove any outline that holds other districts."
    ),
)
PEOPLE_OUTSIDE_DISTRICTS = NoticeType(
    code="people_outside_districts",
    level="info",
    bears_on="answer",
    problem="{share:.0%} of the people are in none of the districts of {source}.",
)
CAP_FAR_ABOVE_RISK = NoticeType(
    code="cap_far_above_risk",
    level="caution",
    bears_on="answer",
    problem="The cap is in expected fatalities a year, and all the trips have only {fatalities:.1e}.",
)
MORE_STOPS_MOVED = NoticeType(
    code="more_stops_moved",
    level="caution",
    bears_on="answer",
    problem="{count} more stops were moved to a road that serves.",
)
WATER_POLLUTION_ASSUMED = NoticeType(
    code="water_pollution_assumed",
    level="caution",
    bears_on="answer",
    problem="{assumption}",
)
TRIPS_PROPOSED = NoticeType(
    code="trips_proposed",
    level="caution",
    bears_on="answer",
    problem="The trips are proposed from the map, and their numbers are assumed.",
    cure=Cure(
        plain="Give a table of trips before deciding.",
        command_line="Give --trips before deciding.",
        python="Give trips=FILE before deciding.",
    ),
)
PLACES_WITHOUT_TRIPS = NoticeType(
    code="places_without_trips",
    level="caution",
    bears_on="answer",
    problem="No legal trip could be proposed for some or all cargoes to: {places}.",
)
TUNNEL_TRIPS_NOT_PROPOSED = NoticeType(
    code="tunnel_trips_not_proposed",
    level="caution",
    bears_on="answer",
    problem=(
        "The proposed trips leave out {count} that would need a tunnel which may be closed to dangerous goods: "
        "{roads}. If its signs allow them, give its category and build the study again."
    ),
)
REROUTES_FAIL_TEST = NoticeType(
    code="reroutes_fail_test",
    level="caution",
    bears_on="answer",
    problem="{failed} of the {total} reroutes fail the test of 49 CFR 397.71(b)(4).",
)
DECISION_DISPUTED = NoticeType(
    code="decision_disputed",
    level="caution",
    bears_on="answer",
    problem=(
        "The tables of accident rates disagree: afterwards there is {changes}. "
        "Local accident counts for these roads would help to settle it."
    ),
)
RECOMMENDED_NETWORK_IN_PARTS = NoticeType(
    code="recommended_network_in_parts",
    level="info",
    bears_on="answer",
    problem="No legal route on roads that are fit for the load joins the {parts} parts of the network for {cargo}.",
)
CAP_FORCES_ROUTES = NoticeType(
    code="cap_forces_routes",
    level="caution",
    bears_on="answer",
    problem="To meet the cap, these trips take routes that would not be recommended otherwise: {trips}.",
)
CAP_KEEPS_UNFIT_ROUTES = NoticeType(
    code="cap_keeps_unfit_routes",
    level="serious",
    bears_on="answer",
    problem=(
        "To meet the cap, these trips keep today's routes, although those take housing streets or a doubtful tunnel, "
        "leave a designated route or go against a routing duty: {trips}. Raise the cap before you signpost them."
    ),
)
CAP_FORCES_CLOSURES = NoticeType(
    code="cap_forces_closures",
    level="caution",
    bears_on="answer",
    problem="These closures are advised only to meet the cap, and not for their gain: {closures}.",
)
CLOSURE_GUARDS_ROADS = NoticeType(
    code="closure_guards_roads",
    level="info",
    bears_on="answer",
    problem="These closures only keep the diverted hauliers off roads that are unfit for them: {closures}.",
)
MERGING_TIMED_OUT = NoticeType(
    code="merging_timed_out",
    level="caution",
    bears_on="answer",
    problem="The time limit was reached, so the networks may be longer than need be.",
)
CLOSURE_DIVERTS_OTHER_TRAFFIC = NoticeType(
    code="closure_diverts_other_traffic",
    level="caution",
    bears_on="answer",
    problem="A closure also turns away dangerous goods that are not among the trips. Try it as a what-if on the flows.",
)
CLOSURE_SEARCH_CUT_SHORT = NoticeType(
    code="closure_search_cut_short",
    level="caution",
    bears_on="answer",
    problem=(
        "The search reached its {limit} limit. Its answer is proved the best for up to {proved} closures; "
        "for {closures}, the best may have up to {gap:.0%} less risk."
    ),
    cure=Cure(
        plain="A longer time limit searches on.",
        command_line="A longer --time-limit searches on.",
        python="A longer time_limit_s searches on.",
    ),
)
