"""These are the notices about a comparison of modes."""

from routerisk.notices.notice import NoticeType

ROAD_LEGS_LONGER = NoticeType(
    code="road_legs_longer",
    level="info",
    bears_on="answer",
    problem="{by_mode}, the road legs are longer than the {line}.",
)
RAIL_ALONE_CALIBRATED = NoticeType(
    code="rail_alone_calibrated",
    level="caution",
    bears_on="answer",
    problem=(
        "This cargo's clouds are calibrated to {factor:.0%} of their size by rail, and not by road or water. "
        "The comparison therefore favours rail, in fatalities by some {times:.0f} times."
    ),
)
