"""These are the notices about a route, and about a batch of trips."""

from routerisk.cures import Cure
from routerisk.notices.notice import NoticeType

RULE_ON_ROUTE_IN_DOUBT = NoticeType(
    code="rule_on_route_in_doubt",
    level="serious",
    bears_on="answer",
    problem="On {road}, {doubt}.",
)
TUNNEL_CATEGORY_UNMAPPED = NoticeType(
    code="tunnel_category_unmapped",
    level="serious",
    bears_on="answer",
    problem=(
        "Check the signs before {road}: the map does not say whether dangerous goods may use its tunnel of "
        "{length_m:,.0f} m. Long tunnels are often closed to them."
    ),
)
TUNNEL_CODE_DECIDES = NoticeType(
    code="tunnel_code_decides",
    level="serious",
    bears_on="answer",
    problem=(
        "Check the signs before {road}: its tunnel is open to the assumed tunnel code {codes}, and closed to other "
        "goods of the same kind."
    ),
    cure=Cure(
        plain="Give the UN number or the tunnel code from the transport document.",
        command_line="Give the UN number from the transport document as --cargo, or its code as --tunnel-code.",
    ),
)
RATE_TABLES_DISAGREE = NoticeType(
    code="rate_tables_disagree",
    level="caution",
    bears_on="answer",
    problem="The tables of accident rates disagree on whether this route is safer than the fastest: it has {changes}.",
)
DISPUTED_DETOUR_DECLINED = NoticeType(
    code="disputed_detour_declined",
    level="info",
    bears_on="answer",
    problem=(
        "A way by {road} would have {changes}. It is not recommended, because the tables of accident rates disagree "
        "on whether it is worth taking."
    ),
)
HOUSING_STREET_TAKEN = NoticeType(
    code="housing_street_taken",
    level="caution",
    bears_on="answer",
    problem=(
        "The route takes {distance} of housing street, because the way round on main roads passes more people and is "
        "far slower. Check that the street suits a lorry."
    ),
)
RECOMMENDED_ROUTE_FAR_RISKIER = NoticeType(
    code="recommended_route_far_riskier",
    level="caution",
    bears_on="answer",
    problem=(
        "The recommended route keeps to the proper roads, but beside the fastest route it has {changes}. "
        "Ask the road authority whether the fastest route may be used."
    ),
)
RANKED_BY_ACCIDENTS = NoticeType(
    code="ranked_by_accidents",
    level="info",
    bears_on="answer",
    problem="No deaths are counted for this load, so its routes are ranked by the chance of an accident.",
)
RANKED_BY_ACCIDENTS_AND_HARM = NoticeType(
    code="ranked_by_accidents_and_harm",
    level="info",
    bears_on="answer",
    problem=(
        "No deaths are counted for this load, so its routes are ranked by the chance of an accident and by the harm "
        "that a spill would do to nature."
    ),
)
ROUTE_PASSES_MORE_PEOPLE = NoticeType(
    code="route_passes_more_people",
    level="caution",
    bears_on="answer",
    problem=(
        "This route passes {people:,.0f} people, where the fastest passes {fastest_people:,.0f}. It is the exact "
        "optimum of an uncertain model, and not advice."
    ),
    cure=Cure(
        plain="Ask for the recommended route before you drive it.",
        command_line="Ask for --objective recommended before you drive it.",
    ),
)
ROUTING_DUTY_FOLLOWED = NoticeType(
    code="routing_duty_followed",
    level="info",
    bears_on="answer",
    problem="{duty} The recommended route follows this as far as the map shows ({law}).",
)
ROUTING_DUTY_LACKS_TIME = NoticeType(
    code="routing_duty_lacks_time",
    level="serious",
    bears_on="answer",
    problem="{duty} The time allowed is too short for the route that keeps this best ({law}).",
    cure=Cure(
        plain="Allow a longer detour, or depart at another time.",
        command_line="Raise --max-detour or leave it out, or depart at another time.",
    ),
)
ROUTING_DUTY_IGNORED = NoticeType(
    code="routing_duty_ignored",
    level="caution",
    bears_on="answer",
    problem="{duty} Only the recommended route follows this ({law}).",
)
LOCAL_TRAFFIC_ONLY = NoticeType(
    code="local_traffic_only",
    level="info",
    bears_on="answer",
    problem="On {road}, {tag} admits only traffic that has its stop there.",
)
TERMINAL_ACCESS = NoticeType(
    code="terminal_access",
    level="caution",
    bears_on="answer",
    problem=(
        "{where}, the route takes a gate or a road for local traffic only: {passage}. "
        "The map shows no way to or from the stop with fewer of these. "
        "Make sure that the vehicle will be let through."
    ),
)
FERRY_TAKEN = NoticeType(
    code="ferry_taken",
    level="serious",
    bears_on="answer",
    problem=(
        "The route takes a ferry: {ferry}. The operator's rules decide whether and when it carries this load, so ask "
        "before setting off. The risk on board and while waiting is not assessed, and is in none of the figures. "
        "The ferry was therefore chosen for its time alone, whatever the objective."
    ),
)
FERRY_TIME_ASSUMED = NoticeType(
    code="ferry_time_assumed",
    level="caution",
    bears_on="answer",
    problem="The map gives no sailing time that can be read for {ferry}, so {minutes:.0f} minutes are assumed.",
)
FERRY_MAY_NOT_TAKE_LORRIES = NoticeType(
    code="ferry_may_not_take_lorries",
    level="serious",
    bears_on="answer",
    problem="The map does not say that {ferry} carries motor vehicles. It is taken as nothing else joins the stops.",
)
FERRY_LOCAL_ONLY = NoticeType(
    code="ferry_local_only",
    level="serious",
    bears_on="answer",
    problem="{ferry} is not for all traffic, by {tag}. It is taken as nothing else joins the stops.",
)
FERRY_CLOSED = NoticeType(
    code="ferry_closed",
    level="info",
    bears_on="answer",
    problem="A ferry would save time, but is closed to this trip by {rules}: {ferry}.",
)
BAN_ASSUMED = NoticeType(
    code="ban_assumed",
    level="caution",
    bears_on="answer",
    problem="On {road}, {doubt}, so it is taken to forbid this trip.",
)
STOP_MOVED = NoticeType(
    code="stop_moved",
    level="caution",
    bears_on="answer",
    problem=(
        "{role}: the point was put on {road}, {distance_m:.0f} m off. "
        "The nearest {noun}, {nearest_road} at {nearest_distance_m:.0f} m, {reason}"
    ),
)
TIMED_BAN_LIMITS_DURATION = NoticeType(
    code="timed_ban_limits_duration",
    level="caution",
    bears_on="answer",
    problem="A timed ban is about to close the way, so routes are held to {minutes:.0f} minutes.",
)
WORK_LIMIT_REACHED = NoticeType(
    code="route_work_limit_reached",
    level="caution",
    bears_on="answer",
    problem="The search reached its work limit. The route is legal, and within {gap:.1%} of the best.",
)
FEWER_ALTERNATIVES = NoticeType(
    code="fewer_alternatives",
    level="info",
    bears_on="answer",
    problem="{found} of {asked} alternatives found: others are too alike or too slow.",
)
TRIPS_NOT_ROUTED = NoticeType(
    code="trips_not_routed",
    level="serious",
    bears_on="answer",
    problem="{failed} of {count} trips could not be routed: see each one's message.",
)
TRIP_COLUMN_UNUSED = NoticeType(
    code="trip_column_unused",
    level="serious",
    bears_on="answer",
    problem='{file}: the column "{heading}" is not used.',
)
