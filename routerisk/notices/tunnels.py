"""These notices are about the model of tunnels, and about the choice of a tunnel's category."""

from routerisk.cures import Cure
from routerisk.notices.notice import NoticeType

TUNNEL_SCREENED = NoticeType(
    code="tunnel_screened",
    level="caution",
    bears_on="answer",
    problem=(
        "{subject} includes a tunnel, on {road}. Its users are counted by a screening model, and its neighbours at "
        "the portals. That is no substitute for the tunnel's own study."
    ),
)
TUNNEL_USERS_NOT_COUNTED = NoticeType(
    code="tunnel_users_not_counted",
    level="caution",
    bears_on="answer",
    problem=(
        "{subject} includes a tunnel, on {road}. Its neighbours are counted at the portals and the people inside it "
        "not at all, so it looks safer than it is."
    ),
)

_GIVE_TRANSPORTS = Cure(
    plain="Give the transports a year that would use it.",
    command_line="Give those that would use it with --transports CARGO=N.",
    python="Give those that would use it as transports_per_year.",
)
TUNNEL_FLOW_RETURNS = NoticeType(
    code="tunnel_flow_returns",
    level="caution",
    bears_on="answer",
    problem=(
        "Nobody can count the goods that the tunnel turns away today. {per_year:,.0f} transports a year are assumed "
        "to come back if it opens, as on any road of its kind."
    ),
    cure=_GIVE_TRANSPORTS,
)
TUNNEL_FLOW_ASSUMED = NoticeType(
    code="tunnel_flow_assumed",
    level="caution",
    bears_on="answer",
    problem="The tunnel's {per_year:,.0f} transports a year, and their mix, are assumed from its kind of road.",
    cure=_GIVE_TRANSPORTS,
)
TUNNEL_HAS_NO_FLOW = NoticeType(
    code="tunnel_has_no_flow",
    level="caution",
    bears_on="answer",
    problem="No transports of dangerous goods are known to use this tunnel.",
    cure=_GIVE_TRANSPORTS,
)
TUNNEL_DESIGN_ASSUMED = NoticeType(
    code="tunnel_design_assumed",
    level="caution",
    bears_on="answer",
    problem="Defaults stand in for the tunnel's {defaults}.",
    cure=Cure(
        plain="Give its own in the table of local knowledge.",
        command_line="Give its own in a table, and build with --local.",
        application="Add its own as local knowledge under the study's inputs, and rebuild it.",
        python="Give its own in a table, and build with local=FILE.",
    ),
)
TUNNEL_APPROACHES_OPENED = NoticeType(
    code="tunnel_approaches_opened",
    level="info",
    bears_on="answer",
    problem=(
        "{length_km:,.1f} km of open road that lead to the tunnel have the same rule on dangerous goods as it has. "
        "That rule is taken to be there for the tunnel's sake, and is lifted with the tunnel's."
    ),
)
TUNNEL_DIVERSION_OFF_MAP = NoticeType(
    code="tunnel_diversion_off_map",
    level="serious",
    bears_on="answer",
    problem=(
        "This map holds no legal way round the tunnel for {cargoes}: it leaves the map, or other bans block it. "
        "A ban would move their risk and not end it, so the categories that ban them have no sum. "
        "Build from a larger map, if the way round lies outside this one."
    ),
)
TUNNEL_NEAR_PLACE = NoticeType(
    code="tunnel_near_place",
    level="caution",
    bears_on="answer",
    problem='"{text}" names no tunnel, so the nearest one is taken: {name}, {distance_m:,.0f} m away.',
)
TUNNEL_NAME_SHARED = NoticeType(
    code="tunnel_name_shared",
    level="info",
    bears_on="answer",
    problem='"{text}" fits several tunnels, and this answer is of the longest. The others are: {others}.',
)
