"""The notices about a weather file."""

from routerisk.notices import NoticeType

WIND_ROSE_COLUMN_UNUSED = NoticeType(
    code="wind_rose_column_unused",
    level="serious",
    bears_on="weather",
    problem='{file}: the column "{column}" is not used. A rose has {known_columns}.',
)
WEATHER_RECORD_SHORT = NoticeType(
    code="weather_record_short",
    level="caution",
    bears_on="weather",
    problem="{file} has wind for only {days}, which may not be typical. Give a year or more.",
)
WEATHER_HOURS_INCOMPLETE = NoticeType(
    code="weather_hours_incomplete",
    level="caution",
    bears_on="weather",
    problem="{file}: {share:.0%} of the hours lack a wind speed or a direction, and are left out.",
)
WEATHER_HOURS_REPEATED = NoticeType(
    code="weather_hours_repeated",
    level="caution",
    bears_on="weather",
    problem="{file}: {share:.0%} of the rows repeat a time. Check that it holds one station.",
)
