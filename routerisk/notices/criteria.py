"""These are the notices about the criteria that a verdict is by, and about the planning zones that go with them."""

from routerisk.cures import Cure
from routerisk.notices.notice import NoticeType

_NAME_THE_ROUTES = "Check that against the official list. List the routes as `named` in your own planning.toml."

FOREIGN_YARDSTICK = NoticeType(
    code="foreign_yardstick",
    level="caution",
    problem="{explanation}",
    cure=Cure(
        plain="Ask the authority which criteria apply, and name or add that set.",
        command_line="Ask the authority which apply. Name a set with --criteria-set, or add one with --criteria.",
        python="Ask the authority which apply. Build with criteria_set to name a set, or criteria to add one.",
    ),
    bears_on="totals",
)
CRITERIA_NOT_STORED = NoticeType(
    code="criteria_not_stored",
    level="caution",
    problem="{explanation}",
    cure=Cure(plain="Build the study again to have them."),
    bears_on="totals",
)
CRITERIA_CAVEAT = NoticeType(code="criteria_caveat", level="info", problem="{caveat}", bears_on="totals")
SITE_CRITERIA_NOT_NAMED = NoticeType(
    code="site_criteria_not_named",
    level="caution",
    problem="{explanation}",
    cure=Cure(plain="Name the criteria that apply with the site, or assess it in a study."),
    bears_on="answer",
)
ZONE_ROUTES_ASSUMED = NoticeType(
    code="zone_routes_assumed",
    level="caution",
    problem=(
        "The planning zones hold only along {legal_routes}, and a map does not tell which those are. "
        "They are drawn along {taken}."
    ),
    cure=Cure(
        plain="Check that against the official list, and name the routes if it differs.",
        command_line=_NAME_THE_ROUTES,
        python=_NAME_THE_ROUTES,
    ),
    bears_on="answer",
)
ZONES_ALONG_OWN_SOURCES = NoticeType(
    code="zones_along_own_sources",
    level="info",
    problem="The planning zones are drawn along every source given with the site. They hold only along {legal_routes}.",
    bears_on="answer",
)
NAMED_ROUTE_NOT_FOUND = NoticeType(
    code="named_route_not_found",
    level="serious",
    problem="No planning zones are drawn along “{name}”, as the study has no line of that name or number.",
    cure=Cure(plain="Spell it as the map does."),
    bears_on="answer",
)
NO_ZONED_ROUTE = NoticeType(
    code="no_zoned_route",
    level="info",
    problem="No line here is taken for a route that has planning zones, so none is drawn.",
    bears_on="answer",
)
NO_PLANNING_RULES = NoticeType(
    code="no_planning_rules",
    level="info",
    problem="No planning zones are known to go with {criteria}. That does not mean that the law has none.",
    cure=Cure(plain="Add the zones that apply in your own planning.toml."),
    bears_on="answer",
)
AREA_USE_NOT_GIVEN = NoticeType(
    code="area_use_not_given",
    level="info",
    problem="The use of {areas} is not known, so the class “{title}” is taken.",
    cure=Cure(plain="Give the site or each area its use, such as housing, school or industry."),
    bears_on="answer",
)
AREA_USE_UNKNOWN = NoticeType(
    code="area_use_unknown",
    level="caution",
    problem="The planning rules know no use or class of building “{word}”, so it does not set the area's class.",
    cure=Cure(plain="Give one of {uses}."),
    bears_on="answer",
)
LIMIT_DIFFERS_BY_CLASS = NoticeType(
    code="limit_differs_by_class",
    level="caution",
    problem=(
        "The verdict on individual risk holds the whole site to its strictest class of building. The limit is passed "
        "only in areas for which it is a standard value, from which a plan may depart with reasons."
    ),
    bears_on="answer",
)
