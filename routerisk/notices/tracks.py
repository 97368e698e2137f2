"""These are the notices about recorded tracks."""

from routerisk.notices.notice import NoticeType

TRACK_HAS_GAPS = NoticeType(
    code="track_has_gaps",
    level="serious",
    bears_on="answer",
    problem=(
        "{track} has {gaps} of over {gap_m} m, the first after {point}. "
        "Each was filled with the quickest way, or a legal one that is nearly as quick. "
        "The lorry may have taken another, so a breach there may be missed or mistaken."
    ),
)
TRACK_POINTS_SKIPPED = NoticeType(
    code="track_points_skipped",
    level="caution",
    bears_on="answer",
    problem="{track}: {count} of its points have no position or lie astray, and were passed over.",
)
TRACK_PART_UNCHECKED = NoticeType(
    code="track_part_unchecked",
    level="serious",
    bears_on="answer",
    problem="Not checked, so a breach may be missed: {part}",
)
TRACK_MARKS_UNCHECKED = NoticeType(
    code="track_marks_unchecked",
    level="serious",
    bears_on="answer",
    problem=(
        "{file} has {count} pins or corners of areas away from its tracks, which were not checked. "
        "If they stand for a drive, give them as a file of their own."
    ),
)
TRACK_NOT_DRIVEN = NoticeType(
    code="track_not_driven",
    level="info",
    bears_on="answer",
    problem="{track} stays in one place, so it has no trip to score.",
)
TRACK_STAND_TAKEN_AS_DELIVERY = NoticeType(
    code="track_stand_taken_as_delivery",
    level="caution",
    bears_on="answer",
    problem="{track} halts on or near {road}, which is taken as a delivery. If it was none, it is a breach: {rule}.",
)
TRACK_TIMES_MISSING = NoticeType(
    code="track_times_missing",
    level="caution",
    bears_on="answer",
    problem="{track}: {count} of its points have no time that can be read. They were timed by the points beside them.",
)
TRACK_TIMES_NOT_LOCAL = NoticeType(
    code="track_times_not_local",
    level="caution",
    bears_on="answer",
    problem=(
        "The study lies in no time zone, so the times of {track} cannot be told in local time, and every timed ban "
        "applies. Give the local time of departure."
    ),
)
TRACK_IS_ROUND_TRIP = NoticeType(
    code="track_is_round_trip",
    level="info",
    bears_on="answer",
    problem="{track} has no route to compare with. It ends about where it starts: split it at a stop.",
)
TRACK_HAS_NO_LEGAL_ROUTE = NoticeType(
    code="track_has_no_legal_route",
    level="serious",
    bears_on="answer",
    problem="{track} has no route to compare with. {reason}",
)
