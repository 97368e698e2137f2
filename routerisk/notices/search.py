"""These notices say why a search finds nothing, or not just what was typed."""

from routerisk.cures import Cure
from routerisk.notices.notice import NoticeType

COORDINATES_UNREAD = NoticeType(
    code="coordinates_unread",
    level="info",
    bears_on="answer",
    problem="This is no name on the map, and cannot be read as coordinates.",
    cure=Cure(plain="Give the latitude first, as in 52.55, 5.91 or 52°33'N 5°54'E."),
)
POINT_OFF_THE_MAP = NoticeType(
    code="point_off_the_map",
    level="info",
    bears_on="answer",
    problem="Latitude {lat:.5f}, longitude {lon:.5f} lies outside this map.",
    cure=Cure(plain="Check that the latitude comes first."),
)
NUMBER_NOT_MAPPED = NoticeType(
    code="number_not_mapped",
    level="info",
    bears_on="answer",
    problem="The map has no number {number} there. These come nearest.",
)
NOT_MAPPED_THERE = NoticeType(
    code="not_mapped_there",
    level="info",
    bears_on="answer",
    problem="The map has nothing of that name there. These lie elsewhere.",
)
NAMES_ALIKE = NoticeType(
    code="names_alike",
    level="info",
    bears_on="answer",
    problem="Nothing has that name. These are spelt nearly so.",
)
SEARCH_LACKS_ADDRESSES = NoticeType(
    code="search_lacks_addresses",
    level="info",
    bears_on="answer",
    problem="This study was built by an earlier version, and knows no addresses or towns.",
    cure=Cure(plain="Build it again to find those."),
)
