"""The notices about the network that a study was built from."""

from routerisk.notices import NoticeType

WAYS_LACK_NODES = NoticeType(
    code="ways_lack_nodes",
    level="caution",
    bears_on="lines",
    problem="The map lacks nodes within some {way}s ({count}, such as way/{example}), so they are cut.",
)
LINK_TABLE_HAS_NO_RULES = NoticeType(
    code="link_table_has_no_rules",
    level="serious",
    bears_on="routes",
    problem="A link table knows no bans or limits, so the legality of a route is not checked.",
)
VESSEL_ACCIDENT_MIDSTREAM = NoticeType(
    code="vessel_accident_midstream",
    level="caution",
    bears_on="waterways",
    problem="A vessel's accident is placed on the mapped line. One at the bank would reach more people.",
)
EARLIER_WARNING = NoticeType(
    code="earlier_warning",
    level="caution",
    bears_on="everything",
    problem="{text}",
)
"""This stands for a warning in a study of format 1 whose kind cannot be told."""
