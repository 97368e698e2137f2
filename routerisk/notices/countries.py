"""These are the notices about a study's country, its general driving bans and its clocks."""

from routerisk.cures import Cure
from routerisk.notices.notice import NoticeType

_NAME_THE_COUNTRY = Cure(
    plain="To apply a country's rules, name the country when you build the study.",
    command_line="To apply a country's rules, build with --country.",
    application="To apply a country's rules, choose the country under the study's inputs, and rebuild it.",
    python="To apply a country's rules, build with the option country.",
)

NO_COUNTRY = NoticeType(
    code="no_country",
    level="info",
    bears_on="routes",
    problem="This network lies in no known country, so no national speed limits, driving bans or holidays are applied.",
    cure=_NAME_THE_COUNTRY,
)
COUNTRY_RULES_UNKNOWN = NoticeType(
    code="country_rules_unknown",
    level="caution",
    bears_on="routes",
    problem=(
        "There are no rules for {country} here: its speed limits for lorries, its weekend, night and holiday bans and "
        "its routing duties are not checked."
    ),
    cure=Cure(plain="Check them yourself, or build with them added as {code} in your own countries.toml."),
)
COUNTRY_RULES_INCOMPLETE = NoticeType(
    code="country_rules_incomplete",
    level="info",
    bears_on="routes",
    problem="{caveat}",
)
COUNTRY_OVERRIDDEN = NoticeType(
    code="country_overridden",
    level="caution",
    bears_on="everything",
    problem="The map seems to lie in {found}. The rules of {country} are applied as you asked, on the time of {zone}.",
)
TIME_ZONE_ASSUMED = NoticeType(
    code="time_zone_assumed",
    level="info",
    bears_on="routes",
    problem="This network has no position within {country}, so its clocks are taken to be those of {zone}.",
)
MAP_SPANS_BORDER = NoticeType(
    code="map_spans_border",
    level="caution",
    bears_on="everything",
    problem=(
        "The map reaches into {others}. The speed limits, routing duties and clocks of {country} are applied "
        "throughout, and each route is checked against the general driving bans of the countries that it enters."
    ),
    cure=Cure(
        plain="To apply another country's rules, name it when you build the study.",
        command_line="To apply another country's rules, build with --country.",
        application="To apply another country's rules, choose it under the study's inputs, and rebuild it.",
        python="To apply another country's rules, build with the option country.",
    ),
)
ROUTE_ABROAD = NoticeType(
    code="route_abroad",
    level="caution",
    bears_on="answer",
    problem="The trip runs in {other}, but is planned by the speed limits, routing duties and clocks of {country}.",
)
LORRY_LIMITS_NOT_APPLIED = NoticeType(
    code="lorry_limits_not_applied",
    level="caution",
    bears_on="routes",
    problem="This study is from an earlier version, so its travel times ignore the lorry speed limits of {country}.",
    cure=Cure(plain="Rebuild it to apply them.", command_line="Rebuild it with routerisk build to apply them."),
)
GENERAL_BAN = NoticeType(
    code="general_ban",
    level="serious",
    bears_on="answer",
    problem="{subject} {meets} a general driving ban in {country}. {bans} {way_out}",
)
GENERAL_BANS_UNCHECKED = NoticeType(
    code="general_bans_unchecked",
    level="info",
    bears_on="answer",
    problem="{country} has general driving bans. {bans}",
    cure=Cure(
        plain="Give a departure time to check the trip against them.",
        command_line="Give --depart to check the trip against them.",
        python="Give depart to check the trip against them.",
    ),
)
TRIPS_MEET_GENERAL_BAN = NoticeType(
    code="trips_meet_general_ban",
    level="serious",
    bears_on="answer",
    problem="{banned} of {count} trips may meet a general driving ban: see each one's message.",
)
DEPARTURE_CONVERTED = NoticeType(
    code="departure_converted",
    level="info",
    bears_on="answer",
    problem="The departure {given} is {local}, by the local time of {zone}.",
)
DEPARTURE_SKIPPED = NoticeType(
    code="departure_skipped",
    level="caution",
    bears_on="answer",
    problem="There is no {given} in {zone}, since the clocks go forward. The trip is taken to leave at {taken}.",
)
DEPARTURE_REPEATED = NoticeType(
    code="departure_repeated",
    level="caution",
    bears_on="answer",
    problem="In {zone}, {given} comes twice, since the clocks go back. The trip is taken to leave at the first.",
    cure=Cure(plain="For the second, give {second}."),
)
