"""These notices are about a table of segments that TRANS grades."""

from routerisk.notices.notice import NoticeType

TRANS_SEGMENT_WITHOUT_TRANSPORTS = NoticeType(
    code="trans_segment_without_transports",
    level="caution",
    bears_on="answer",
    problem="{segment} has no transports, so it scores 0 and lowers the mean.",
)
TRANS_COLUMN_NOT_USED = NoticeType(
    code="trans_column_not_used",
    level="info",
    bears_on="answer",
    problem='{file}: the column "{column}" is not used.',
)
