"""The notices about flawed features of a user's GIS layer."""

from routerisk.notices import NoticeType

SHAPES_MENDED = NoticeType(
    code="shapes_mended",
    level="info",
    bears_on="everything",
    problem="{file}: the drawing of {features} was mended. An outline was closed, or a part with no size was dropped.",
)
ROADS_LEFT_OUT = NoticeType(
    code="roads_left_out",
    level="caution",
    bears_on="lines",
    problem="{file}: the network lacks {features} that cannot be used. {causes}",
)
RULED_ROADS_LEFT_OUT = NoticeType(
    code="ruled_roads_left_out",
    level="serious",
    bears_on="routes",
    problem="{file}: the network lacks {features} with a ban or a limit, which no route can then heed. {causes}",
)
ROAD_FIGURES_LEFT_OUT = NoticeType(
    code="road_figures_left_out",
    level="serious",
    bears_on="lines",
    problem="{file}: the traffic, rates and other figures of {features} are left out, and the road is kept. {causes}",
)
PEOPLE_LEFT_OUT = NoticeType(
    code="people_left_out",
    level="caution",
    bears_on="people",
    problem="{file}: a few people are not counted, in {features} that cannot be used. {causes}",
)
MANY_PEOPLE_LEFT_OUT = NoticeType(
    code="many_people_left_out",
    level="serious",
    bears_on="people",
    problem="{file}: the risk may be too low, as the people of {features} are not counted. {causes}",
)
TOTALS_LEFT_OUT = NoticeType(
    code="totals_left_out",
    level="serious",
    bears_on="people",
    problem="{file}: the number of residents of {features} is not used, so the map's estimate stands there. {causes}",
)
NATURE_LEFT_OUT = NoticeType(
    code="nature_left_out",
    level="caution",
    bears_on="nature",
    problem="{file}: the nature lacks {features} that cannot be used. {causes}",
)
FEATURES_LEFT_OUT = NoticeType(
    code="features_left_out",
    level="caution",
    bears_on="answer",
    problem="{file}: the answer leaves out {features} that cannot be used. {causes}",
)
SITE_FEATURES_LEFT_OUT = NoticeType(
    code="site_features_left_out",
    level="serious",
    bears_on="answer",
    problem="{file}: the risk may be too low, as the site lacks {features} that cannot be used. {causes}",
)
