"""The notices about the people that a study knows, whether from the map or from a population file."""

from routerisk.notices import Cure, NoticeType

NO_PEOPLE_MAPPED = NoticeType(
    code="no_people_mapped",
    level="caution",
    bears_on="people",
    problem="There are no mapped people, so fatalities cannot be ranked.",
    cure=Cure(
        plain="Build the study again with a population file.",
        command_line="Build with --population.",
        application="Add people under the study's inputs, and rebuild it.",
        python="Build with population=FILE.",
    ),
)
PEOPLE_FROM_LAND_USE = NoticeType(
    code="people_from_land_use",
    level="caution",
    bears_on="people",
    problem=(
        "The map lacks buildings: {share:.0%} of the people are estimated from land use and streets, which is rough."
    ),
    cure=Cure(
        plain="Build the study again with a population file for better figures.",
        command_line="Build with --population for better figures.",
        application="For better figures, add people under the study's inputs, and rebuild it.",
        python="Build with population=FILE for better figures.",
    ),
)
PEOPLE_BEYOND_DATA_UNCOUNTED = NoticeType(
    code="people_beyond_data_uncounted",
    level="caution",
    bears_on="totals",
    problem="People beyond where the data ends are not counted. That is within reach of {lengths}.",
)
NETWORK_OUTSIDE_POPULATION_FILE = NoticeType(
    code="network_outside_population_file",
    level="caution",
    bears_on="people",
    problem="{share:.0%} of the network lies outside {file}, where no residents are counted.",
)
POPULATION_UNLIKE_MAP = NoticeType(
    code="population_unlike_map",
    level="caution",
    bears_on="people",
    problem=(
        "{file} has {in_file:,.0f} people by night where the map suggests {estimated:,.0f}. Check that it holds counts "
        "of people, and not densities, households or thousands."
    ),
)
PEOPLE_BETWEEN_POLYGONS = NoticeType(
    code="people_between_polygons",
    level="caution",
    bears_on="people",
    problem="The map suggests {people:,.0f} people between the polygons of {file}. They are not counted.",
)
POPULATION_COUNTS_MISSING = NoticeType(
    code="population_counts_missing",
    level="caution",
    bears_on="people",
    problem=(
        "{file}: {count:,} of {total:,} features have no count, such as feature {example}. "
        "No residents are counted there."
    ),
)
POPULATION_POINTS_ON_GRID = NoticeType(
    code="population_points_on_grid",
    level="caution",
    bears_on="people",
    problem=(
        "The points of {file} lie on a grid of about {spacing_m:.0f} m, and each one's people are put on that spot."
    ),
    cure=Cure(
        plain="If they are the centres of cells, build the study again with the size of those cells.",
        command_line="If they are the centres of cells, give cell_m under [population] in study.toml.",
        python='If they are the centres of cells, build with population={{"file": FILE, "cell_m": METRES}}.',
    ),
)
HOURS_NOT_STORED = NoticeType(
    code="hours_not_stored",
    level="info",
    bears_on="answer",
    problem="This study is from an earlier version and knows only day and night, so the whole trip counts as {period}.",
    cure=Cure(
        plain="Build the study again for figures that follow the hour.",
        command_line="Rebuild it with routerisk build for figures that follow the hour.",
    ),
)
EVENT_CAPACITY_DOUBTED = NoticeType(
    code="event_capacity_doubted",
    level="info",
    bears_on="people",
    problem="The map gives {name} a capacity of “{capacity}”, which is unusable. A crowd of {people:,.0f} is assumed.",
    cure=Cure(
        plain="Build the study again with a file of event places to give the true figure.",
        command_line="Build with --events to give the true figure.",
        application="To give the true figure, add event places under the study's inputs, and rebuild it.",
        python="Build with events=FILE to give the true figure.",
    ),
)
