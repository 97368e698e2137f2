"""The notices about the map's estimate of residents, and about the known totals that it is scaled to."""

from routerisk.notices import Cure, NoticeType

_GIVE_TOTALS = Cure(
    plain="Build the study again with the number of residents, in all or by area.",
    command_line="Give the number of residents, in all or by area, with --residents.",
    application="Give the number of residents under the study's inputs, and rebuild it.",
    python="Give the number of residents, in all or by area, with residents=.",
)

RESIDENTS_SCALED = NoticeType(
    code="residents_scaled",
    level="info",
    bears_on="people",
    problem="The map's population of {places} takes the residents there from {estimate:,.0f} to {total:,.0f}.",
    cure=Cure(
        plain="If it is out of date, build the study again without the map's totals.",
        command_line="If it is out of date, build with --no-map-totals or --residents.",
        application="If it is out of date, give the number of residents under the study's inputs, and rebuild it.",
        python="If it is out of date, build with map_totals=False or residents=.",
    ),
)
RESIDENTS_UNANCHORED = NoticeType(
    code="residents_unanchored",
    level="caution",
    bears_on="people",
    problem=(
        "No known total stands behind {share:.0%} of the residents. Their number may be off by {margin}, and the "
        "fatalities with it, because {reason}."
    ),
    cure=_GIVE_TOTALS,
)
POPULATION_TAG_UNREADABLE = NoticeType(
    code="population_tag_unreadable",
    level="info",
    bears_on="people",
    problem="The map's population is no whole number for {places}. The estimate stands there.",
)
POPULATION_TAG_NOT_BELIEVED = NoticeType(
    code="population_tag_not_believed",
    level="caution",
    bears_on="people",
    problem="The map's population is passed over where it does not fit the homes that are found: {places}.",
    cure=_GIVE_TOTALS,
)
POPULATION_TAG_UNUSED = NoticeType(
    code="population_tag_unused",
    level="info",
    bears_on="people",
    problem="The map's population is not used for {places}, as {reason}.",
)
RESIDENTS_UNLIKE_MAP = NoticeType(
    code="residents_unlike_map",
    level="caution",
    bears_on="people",
    problem=(
        "The residents that were given are used, but are far from what the map suggests: {places}. Check that they are "
        "people, and not households or thousands, and that they are of the same land."
    ),
)
RESIDENTS_ROWS_SKIPPED = NoticeType(
    code="residents_rows_skipped",
    level="serious",
    bears_on="people",
    problem="{file}: the residents of {places} are left out, as the map does not hold the whole of each.",
)
BUILDINGS_DOUBTED = NoticeType(
    code="buildings_doubted",
    level="info",
    bears_on="people",
    problem=(
        "The mapped storeys or flats of {count:,} building(s) are more than such a building could have, as at "
        "{example}. The usual number is taken."
    ),
)
PLACES_DOUBTED = NoticeType(
    code="places_doubted",
    level="info",
    bears_on="people",
    problem="Some places are given fewer people than their floor would hold, as so many cannot be believed: {places}.",
)
