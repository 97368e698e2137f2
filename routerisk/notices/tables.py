"""These notices are about how a user's table or layer was read."""

from routerisk.notices.notice import NoticeType

TOTALS_PASSED_OVER = NoticeType(
    code="totals_passed_over",
    level="caution",
    bears_on="answer",
    problem="The totals in row(s) {rows} of {file} are passed over.",
)
TRIPS_LEAVE_AT_MIDNIGHT = NoticeType(
    code="trips_leave_at_midnight",
    level="serious",
    bears_on="answer",
    problem=(
        "{file}: the trips in row(s) {rows} leave at 00:00, which is also how a spreadsheet shows a date with no time. "
        "If they leave later, a ban may hold: give the time, or empty the cell."
    ),
)
BANS_SKIPPED = NoticeType(
    code="bans_skipped",
    level="serious",
    bears_on="routes",
    problem=(
        "{file} has bans or limits for {roads}, which the map does not know by that name. They were left out, so a "
        "route may break them."
    ),
)
RULE_COLUMN_AMBIGUOUS = NoticeType(
    code="rule_column_ambiguous",
    level="serious",
    bears_on="routes",
    problem=(
        'The name of the column "{column}" in {source} seems cut short, and may mean several rules. It is read as '
        "{rule}: check that, and give the column its whole name."
    ),
)
RULE_COLUMN_UNUSED = NoticeType(
    code="rule_column_unused",
    level="serious",
    bears_on="routes",
    problem='The column "{column}" in {source} may hold bans or limits, and is not used, so a route may break them.',
)
