"""These notices are about how a network was read from a map, a GIS file or a graph."""

from routerisk.cures import Cure
from routerisk.notices.notice import NoticeType

_BUILD_FROM_A_MAP = Cure(
    plain="For a legal route, build the study from an OpenStreetMap file.",
    command_line="For a legal route, build from a map or with --place.",
    application="For a legal route, make a study from an OpenStreetMap extract or a place's name.",
    python="For a legal route, build from a map or with place=NAME.",
)

STUDY_PREDATES_RULES = NoticeType(
    code="study_predates_rules",
    level="caution",
    bears_on="routes",
    problem=(
        "This study was built by an earlier version, so a route may break rules that it did not read: locked and timed "
        "barriers, limits on axles, trailers and width, impassable and seasonal roads, and bans on areas. "
        "It also lacks the delays at junctions and the newer road classes."
    ),
    cure=Cure(plain="Build the study again from its map.", command_line="Build it again with routerisk build."),
)
BAN_AREA_INCOMPLETE = NoticeType(
    code="ban_area_incomplete",
    level="serious",
    bears_on="routes",
    problem=(
        "The map lacks part of the outline of {area}, an area with {rule}. "
        "The rule is taken to hold within the part that it has, and may reach further."
    ),
    cure=Cure(plain="Use an extract that holds the whole area."),
)

# Rules that a user's roads do not hold.
BANS_UNKNOWN = NoticeType(
    code="bans_unknown",
    level="serious",
    bears_on="routes",
    problem="Bans are unknown: {source} has no column of bans, so this may not be legal.",
)
ROAD_RULES_UNKNOWN = NoticeType(
    code="road_rules_unknown",
    level="serious",
    bears_on="routes",
    problem="{source} tells nothing of {rules}, so a route may break them.",
)
GRAPH_LOST_BANS = NoticeType(
    code="graph_lost_bans",
    level="serious",
    bears_on="routes",
    problem="Bans are unknown. {source} has lost these rules: {rules}.",
    cure=_BUILD_FROM_A_MAP,
)
GRAPH_LOST_RULES = NoticeType(
    code="graph_lost_rules",
    level="serious",
    bears_on="routes",
    problem="{source} has lost these rules: {rules}.",
    cure=_BUILD_FROM_A_MAP,
)
GRAPH_WAYS_MERGED = NoticeType(
    code="graph_ways_merged",
    level="caution",
    bears_on="routes",
    problem="{source} has merged ways, so a rule of one part holds for its whole edge.",
)

# The shape and the attributes of a user's roads.
GRAPH_CLASS_MISSING = NoticeType(
    code="graph_class_missing",
    level="caution",
    bears_on="lines",
    problem="The edges of {source} have no highway, so each counts as a minor road.",
)
ROAD_CLASS_MISSING = NoticeType(
    code="road_class_missing",
    level="caution",
    bears_on="lines",
    problem="{source} has no column for class, so every line counts as a minor road.",
    cure=Cure(
        plain="Build the study again, and say which column holds the class of road.",
        command_line="Name one under [network.columns]: routerisk init lists them.",
        python='Name one with network={{"columns": {{"class": HEADING}}}}.',
    ),
)
ROAD_COLUMN_NOT_UNDERSTOOD = NoticeType(
    code="road_column_not_understood",
    level="serious",
    bears_on="lines",
    problem='The column "{column}" is not used. {reason}',
)
LINES_CROSS_UNJOINED = NoticeType(
    code="lines_cross_unjoined",
    level="caution",
    bears_on="routes",
    problem=(
        "At {count:,} places, such as {lat:.5f},{lon:.5f}, two lines cross with no shared point. "
        "They are kept apart, like a bridge."
    ),
    cure=Cure(
        plain="If they are junctions, build the study again with crossings joined.",
        command_line="If they are junctions, set join_crossings = true under [network].",
        python='If they are junctions, build with network={{"join_crossings": True}}.',
    ),
)
NETWORK_DISCONNECTED = NoticeType(
    code="network_disconnected",
    level="caution",
    bears_on="routes",
    problem=(
        "{count:,} pieces of {source}, {length_km:,.1f} km in all, are not joined to the main network, "
        "so no route reaches them from it. The longest: {longest}."
    ),
)
ROW_MATCHES_NO_WAY = NoticeType(
    code="row_matches_no_way",
    level="serious",
    bears_on="lines",
    problem='{place}: "{road}" matches no {noun}, and was skipped.',
)

# What a map lacks.
TURN_RESTRICTIONS_BROKEN = NoticeType(
    code="turn_restrictions_broken",
    level="caution",
    bears_on="routes",
    problem=(
        "{count} turn restrictions do not join up on this map, such as relation/{relation}. "
        "One that allows only one turn closes every turn; one that forbids a turn cannot be placed."
    ),
)
WATERWAYS_NOT_NAVIGABLE = NoticeType(
    code="waterways_not_navigable",
    level="info",
    bears_on="waterways",
    problem=(
        "Rivers and canals that are not mapped as navigable are no part of the waterways: {ways}. "
        "A tag such as CEMT=IV would add one."
    ),
)
PIPELINE_PRODUCT_UNKNOWN = NoticeType(
    code="pipeline_product_unknown",
    level="caution",
    bears_on="pipelines",
    problem="Pipelines with no known product are left out, so their risk is not counted: {ways}.",
    cure=Cure(
        plain="Build the study again with a table that gives the product of each pipeline, such as way/{first_way}.",
        application="Give the product of each, such as way/{first_way}, under the study's inputs, and rebuild it.",
        command_line=(
            "Build with --pipelines, a table with the columns pipeline and product, and a row such as "
            "way/{first_way},natural-gas."
        ),
        python=(
            "Build with pipelines=FILE, a table with the columns pipeline and product, and a row such as "
            "way/{first_way},natural-gas."
        ),
    ),
)
PIPELINE_PRODUCT_NOT_MODELLED = NoticeType(
    code="pipeline_product_not_modelled",
    level="caution",
    bears_on="pipelines",
    problem="We have no model for {substances}: give the nearest of {products}.",
)
PIPELINE_SIZE_ASSUMED = NoticeType(
    code="pipeline_size_assumed",
    level="caution",
    bears_on="pipelines",
    problem="A pipeline's reach follows its diameter and pressure, and one or both are assumed for {ways}.",
    cure=Cure(
        plain="Build the study again with a table that gives them.",
        command_line="Give them with --pipelines.",
        application="Add a table of pipelines under the study's inputs, and rebuild it.",
        python="Give them with pipelines=FILE.",
    ),
)
