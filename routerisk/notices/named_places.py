"""These are the notices about places that were given by name."""

from routerisk.notices.notice import NoticeType

PLACE_FOUND = NoticeType(
    code="place_found",
    level="info",
    bears_on="answer",
    problem="{subject} was taken as {what}, at {point} by {road}.",
)
PLACE_IS_ROUGH = NoticeType(
    code="place_is_rough",
    level="caution",
    bears_on="answer",
    problem=(
        "{subject} is {what}, which is only a rough place. The point {point} on {road} was taken. "
        "Give an address or coordinates for the exact spot."
    ),
)
ADDRESS_OFF_ITS_STREET = NoticeType(
    code="address_off_its_street",
    level="caution",
    bears_on="answer",
    problem=(
        "{subject} is {what}, at {point}. Its street has no part nearby on which a lorry can stop, so check the "
        "approach. The nearest road is {road}."
    ),
)
