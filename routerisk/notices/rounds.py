"""These notices are about delivery rounds."""

from routerisk.cures import Cure
from routerisk.notices.notice import NoticeType

GIVE_LOAD = Cure(
    plain="Lower the amounts, or raise the load. With no load given, the lorry leaves with their sum.",
    command_line="Lower the amounts, or raise --load-t. Without it, the lorry leaves with their sum.",
    python="Lower the amounts, or raise load_t. Without it, the lorry leaves with their sum.",
)

ROUND_LOAD_STAYS_FULL = NoticeType(
    code="round_load_stays_full",
    level="caution",
    bears_on="answer",
    problem=(
        "No stop has an amount, so the load counts as it left the depot on every leg, the way back too. That "
        "overstates the risk, and the order gains nothing by unloading early. Give each stop's amount in tonnes."
    ),
)
ROUND_AMOUNT_MISSING = NoticeType(
    code="round_amount_missing",
    level="caution",
    bears_on="answer",
    problem="Nothing is taken to be unloaded at {stops}, for want of an amount. Give it in tonnes, or give 0.",
)
ROUND_CARGOES_FALL_ALIKE = NoticeType(
    code="round_cargoes_fall_alike",
    level="caution",
    bears_on="answer",
    problem=(
        "The amounts do not say which cargo is unloaded, so all of them are taken to fall alike. If the most "
        "dangerous one stays on board longest, the later legs have more risk than is shown."
    ),
)
ROUND_NOT_PROVED = NoticeType(
    code="round_not_proved",
    level="info",
    bears_on="answer",
    problem="This order is the best that was found. It is not proved to be the best, since {reason}.",
)
DISPUTED_ORDER_DECLINED = NoticeType(
    code="disputed_order_declined",
    level="info",
    bears_on="answer",
    problem="The order {order} has {changes}. That is not worth its trouble by every table, so it is not recommended.",
)
ROUND_START_ASSUMED = NoticeType(
    code="round_start_assumed",
    level="caution",
    bears_on="answer",
    problem="The round has opening hours and no departure time, so the lorry is taken to leave at {time}.",
    cure=Cure(
        plain="Give the date and time of departure.",
        command_line="Give it with --depart.",
        python="Give it as depart.",
    ),
)
ROUND_WAITS_FOR_BAN = NoticeType(
    code="round_waits_for_ban",
    level="serious",
    bears_on="answer",
    problem=(
        "A timed ban closes the way from {start} to {end}. The lorry must not leave before {until}. Check that it may "
        "stand there until then."
    ),
)
ROUND_WAITS_LONG = NoticeType(
    code="round_waits_long",
    level="caution",
    bears_on="answer",
    problem=(
        "The lorry waits {minutes:,.0f} min for {stop} to open. The risk of a standing lorry is not counted. A later "
        "departure may spare the wait."
    ),
)
ROUND_ENDS_AFTER_CLOSING = NoticeType(
    code="round_ends_after_closing",
    level="caution",
    bears_on="answer",
    problem=(
        "The lorry reaches {stop} before it closes at {closes}, but unloads until {done}. If it must have left by "
        "then, give an earlier closing time."
    ),
)
ROUND_STOP_MOVED = NoticeType(
    code="round_stop_moved",
    level="caution",
    bears_on="answer",
    problem=(
        "The round puts {stop} on {road}, {distance_m:.0f} m from the point given. The nearest road, {nearest_road} "
        "({nearest_distance_m:.0f} m), {reason}."
    ),
)
ROUND_NAME_SHARED = NoticeType(
    code="round_name_shared",
    level="info",
    bears_on="answer",
    problem='Several stops are called "{name}". Each is served, and their numbers tell them apart.',
)
STOP_COLUMN_UNUSED = NoticeType(
    code="stop_column_unused",
    level="caution",
    bears_on="answer",
    problem='{file}: the column "{heading}" is not used. A table of stops takes {columns}.',
)
