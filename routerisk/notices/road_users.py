"""These are the notices about the people in other vehicles."""

from routerisk.cures import Cure
from routerisk.notices.notice import NoticeType

ROAD_USERS_ONLY_BY_ROAD = NoticeType(
    code="road_users_only_by_road",
    level="caution",
    bears_on="answer",
    problem=(
        "People in other vehicles are counted on roads, but not on railways, waterways or pipelines. That counts "
        "against the road. To compare like with like, read the figures for the people beside the line."
    ),
)
ROAD_USERS_NOT_STORED = NoticeType(
    code="road_users_not_stored",
    level="caution",
    bears_on="people",
    problem="This study was built by an earlier version, so people in other vehicles are not counted.",
    cure=Cure(plain="Rebuild it to count them.", command_line="Rebuild it with routerisk build to count them."),
)
