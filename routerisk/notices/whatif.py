"""These notices concern what-ifs, and the changed copies of a study that they save."""

from routerisk.cures import Cure
from routerisk.notices.notice import NoticeType

DETOUR_IS_FASTER = NoticeType(
    code="detour_is_faster",
    level="caution",
    bears_on="answer",
    problem="The way round {change} is faster than the way that its flow took, so the hours may fall.",
    cure=Cure(
        plain="Give a table of trips to compare hauliers who take the fastest way both before and after.",
        command_line="Give --trips to compare hauliers who take the fastest way both before and after.",
        python="Give trips=FILE to compare hauliers who take the fastest way both before and after.",
    ),
)
FLOW_ENDS_WITHIN_CHANGE = NoticeType(
    code="flow_ends_within_change",
    level="caution",
    bears_on="answer",
    problem="Some flow starts or ends within {change}. It is taken to the nearest open junction, and no further.",
    cure=Cure(
        plain="If it must get in, let local deliveries enter.",
        command_line="If it must get in, give local_access = true.",
        python="If it must get in, give local_access = true.",
    ),
)
DISTRICTS_NEAR_CHANGES = NoticeType(
    code="districts_near_changes",
    level="info",
    bears_on="answer",
    problem="This study is large, so only the districts within reach of the changes are listed. All sums are whole.",
)
PLACE_TAKEN_TO_ROAD = NoticeType(
    code="place_taken_to_road",
    level="caution",
    bears_on="answer",
    problem='"{place}" lies {distance_m:,.0f} m from {road}, so the nearest point of that road stands for it.',
)
STUDY_IS_WHATIF = NoticeType(
    code="study_is_whatif",
    level="serious",
    bears_on="everything",
    problem="This study is a what-if: {changes}.",
)
STUDY_OF_TRIPS_ALONE = NoticeType(
    code="study_of_trips_alone",
    level="caution",
    bears_on="flows",
    problem="The figures are those of the trips alone. The study's own flows, and its other modes, are left out.",
)
