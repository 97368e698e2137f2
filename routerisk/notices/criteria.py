"""These are the notices about the criteria that a verdict is by, and about the planning zones that go with them."""

from routerisk.cures import Cure
from routerisk.notices.notice import NoticeType

FOREIGN_YARDSTICK = NoticeType(
    code="foreign_yardstick",
    level="caution",
    problem="{explanation}",
    cure=Cure(
        plain="Ask the authority which criteria apply, and name or add that set.",
        command_line="Ask the authority which apply. Name a set with --criteria-set, or add one with --criteria.",
        python="Ask the authority which apply. Build with criteria_set to name a set, or criteria to add one.",
    ),
)
CRITERIA_NOT_STORED = NoticeType(
    code="criteria_not_stored",
    level="caution",
    problem="{explanation}",
    cure=Cure(plain="Build the study again to have them."),
)
CRITERIA_CAVEAT = NoticeType(code="criteria_caveat", level="info", problem="{caveat}")
