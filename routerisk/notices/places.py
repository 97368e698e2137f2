"""These are the notices about a place on a network: a point, a segment, a hotspot, or a part of a route.

A notice about one ranked hotspot has the value `rank`.
"""

from routerisk.notices.notice import NoticeType

EDGE_OF_DATA = NoticeType(
    code="edge_of_data",
    level="caution",
    bears_on="answer",
    problem=(
        "{subject} comes within reach of where the data ends, on {road}. "
        "People beyond it are not counted, so the risk there may be higher."
    ),
)
TUNNEL_AS_OPEN_AIR = NoticeType(
    code="tunnel_as_open_air",
    level="caution",
    bears_on="answer",
    problem=(
        "{subject} includes a tunnel, on {road}. "
        "It is assessed as if in the open, and the people inside it are not counted."
    ),
)
NO_FLOW_IN_REACH = NoticeType(
    code="no_flow_in_reach",
    level="info",
    bears_on="answer",
    problem="No line with a known flow is within reach of this point.",
)
SEGMENT_HAS_NO_FLOW = NoticeType(
    code="segment_has_no_flow",
    level="info",
    bears_on="answer",
    problem="The segment has no known flow, so its yearly figures are zero; those per transport still hold.",
)
SEGMENT_REACHES_NO_PEOPLE = NoticeType(
    code="segment_reaches_no_people",
    level="info",
    bears_on="answer",
    problem="The segment has no mapped people within reach of its flows.",
)
FEWER_HOTSPOTS = NoticeType(
    code="fewer_hotspots",
    level="info",
    bears_on="answer",
    problem=(
        "Only {found} of {asked} distinct places rank; the rest has no known flow, or no mapped {exposed} within reach."
    ),
)
