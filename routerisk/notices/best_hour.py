"""These are the notices about the best hour to leave."""

from routerisk.cures import Cure
from routerisk.notices.notice import NoticeType

HOUR_LEAVES_OUT = NoticeType(
    code="hour_leaves_out",
    level="caution",
    bears_on="answer",
    problem=(
        "The chance of an accident per km is the same at every hour here, and no congestion is counted. Darkness, "
        "tiredness, ice and slower help at night are left out, so night may look better than it is."
    ),
)
DAY_ASSUMED = NoticeType(
    code="day_assumed",
    level="info",
    bears_on="answer",
    problem="No date was given, so the hours start tomorrow, on {day}.",
    cure=Cure(
        plain="Give a departure time for another day.",
        command_line="Give --depart for another day.",
        python="Give depart for another day.",
    ),
)
EVERY_HOUR_BANNED = NoticeType(
    code="every_hour_banned",
    level="serious",
    bears_on="answer",
    problem="No departure of this {span} is free of bans, so none is named.",
)
