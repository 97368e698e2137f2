"""The notices of exported files and of what a map application asks."""

from routerisk.cures import Cure
from routerisk.notices.notice import NoticeType

GRAPH_LACKS_RULES = NoticeType(
    code="graph_lacks_rules",
    level="serious",
    bears_on="answer",
    problem="A graph holds no turn restrictions, and lets a path through roads that are for local traffic only.",
    cure=Cure(plain="For a legal route, ask the study."),
)
FOOTPRINT_NOT_LETHAL = NoticeType(
    code="footprint_not_lethal",
    level="info",
    bears_on="answer",
    problem="In this weather it kills nobody who is unprotected outdoors.",
)
MORE_MATCHES = NoticeType(
    code="more_matches",
    level="info",
    bears_on="answer",
    problem="There are more matches.",
    cure=Cure(plain="Give more of the name."),
)
SHEET_RUNS_OVER = NoticeType(
    code="sheet_runs_over",
    level="info",
    bears_on="answer",
    problem="This sheet does not fit on two pages. To keep all its {turns:.0f} turns, it takes about {pages:.0f}.",
)
