"""The notices about traffic counts that are given at points."""

from routerisk.notices import NoticeType

COUNT_POINTS_UNPLACED = NoticeType(
    code="count_points_unplaced",
    level="serious",
    bears_on="flows",
    problem="{file}: no place is given for {counts} of traffic, so the study does without: {rows}.",
)
COUNT_POINTS_UNMATCHED = NoticeType(
    code="count_points_unmatched",
    level="serious",
    bears_on="flows",
    problem=(
        "{file}: the study does without {counts} of traffic, as the map has no such road nearby: {rows}. "
        "Check the road's name and the place."
    ),
)
COUNT_IN_ONE_DIRECTION = NoticeType(
    code="count_in_one_direction",
    level="caution",
    bears_on="flows",
    problem="{file}: only one direction is counted in {rows}. The other is taken to carry as much.",
)
MAIN_ROADS_UNCOUNTED = NoticeType(
    code="main_roads_uncounted",
    level="caution",
    bears_on="flows",
    problem=(
        "{file} has no count for {length_km:,.1f} km of main road, such as {roads}, so that carries no dangerous "
        "goods in the yearly figures. Add a point on each."
    ),
)
