"""The weather is how often the wind blows from each direction, in each weather class, by day and by night."""

import math
from dataclasses import dataclass

import numpy as np

from routerisk.compute.arrays import Array
from routerisk.errors import InputError
from routerisk.io.spelling import folded, plain_words
from routerisk.io.stations.plain import COMPASS
from routerisk.io.table import REMARKS, Table
from routerisk.notices import Notice
from routerisk.notices.weather import WIND_ROSE_COLUMN_UNUSED
from routerisk.parameters import Parameters
from routerisk.schemas.requests import Mode
from routerisk.wording import counted

DIRECTIONS = 12
PERIODS = ("day", "night")
SECTOR_DEG = 360 // DIRECTIONS
REQUIRED_ROSE_COLUMNS = ("direction_from_deg", "frequency")
ROSE_COLUMNS = (*REQUIRED_ROSE_COLUMNS, "weather_class", "period")

_COMPASS_POINT_DEG = 22.5
_CALM_WORDS = ("c", "calm", "calms", "calme", "calma", "windstil", "windstille", "stille", "lugnt", "vindstilla")
_VARIABLE_WORDS = ("vrb", "var", "variable", "variabel", "veranderlijk", "umlaufend")
_EVEN_WEATHER = "With no weather file, every wind direction and all six weather classes are equally likely."


@dataclass(frozen=True)
class Weather:
    """A wind rose, with what a reader should know of where it comes from.

    Attributes:
        rose: The shares of the time, as [period, weather class, direction]. They add up to 1 in each period.
            Direction 0 is wind from the north, and direction 3 from the east.
        period_share: The shares of the transports that move by day and by night.
        mean_speed_m_s: The mean wind speed, if the file tells it.
        prevailing_from_deg: The middle of the sector from which the wind blows most often, if the file tells it.
        assumptions: What was assumed in making the rose.
        notices: What may be wrong with the file.
        read: What was read from the file, in sentences for the user.
    """

    rose: Array
    period_share: Array
    mean_speed_m_s: float | None = None
    prevailing_from_deg: float | None = None
    assumptions: tuple[str, ...] = ()
    notices: tuple[Notice, ...] = ()
    read: tuple[str, ...] = ()


@dataclass(frozen=True, eq=False)
class Wind:
    """A study keeps only the rose of its `Weather`, as [period, weather class, direction]."""

    rose: Array


def period_share(parameters: Parameters, mode: Mode = "road") -> Array:
    """Return the shares of a mode's transports that move by day and by night. A pipeline's flow is even."""
    match mode:
        case "road":
            day_share = parameters.weather.day_share.value
        case "rail":
            day_share = parameters.rail.day_share.value
        case "waterway":
            day_share = parameters.waterway.day_share.value
        case "pipeline":
            day_hours = parameters.weather.day_hours
            day_share = (day_hours.to - day_hours.from_) / 24
    return np.array([day_share, 1 - day_share])


def even_weather(parameters: Parameters) -> Weather:
    """Return the weather that is assumed with no file, in which all directions and classes are equally likely."""
    class_count = len(parameters.weather.classes)
    rose = np.full((len(PERIODS), class_count, DIRECTIONS), 1 / (class_count * DIRECTIONS))
    return Weather(rose=rose, period_share=period_share(parameters), assumptions=(_EVEN_WEATHER,))


def wind_rose(table: Table, parameters: Parameters) -> Weather:
    """Return the weather of a table with the `ROSE_COLUMNS`.

    Its frequencies may be shares, per cent or hours, since each period's are scaled to add up to 1. A row for
    calms or for a variable wind is shared evenly among the directions.
    """
    file = table.path.name
    classes = parameters.weather.classes
    frequency = table.without_suffix("frequency", "%").numbers(["frequency"])["frequency"]
    in_class = _shares_of_choices(table, "weather_class", list(classes))
    in_period = _shares_of_choices(table, "period", list(PERIODS))
    from_deg = _read_directions(table)
    is_steady = ~np.isnan(from_deg)
    in_sector = np.full((len(from_deg), DIRECTIONS), 1 / DIRECTIONS)
    if is_steady.any():
        in_sector[is_steady] = sector_shares(from_deg[is_steady], _sector_width_deg(from_deg[is_steady]))
    has_class = np.array(table.texts("weather_class")) != ""
    takes_slowest = np.isin([_first_word(text) for text in table.texts("direction_from_deg")], _CALM_WORDS) & ~has_class
    speeds_m_s = np.array([weather_class.speed_m_s for weather_class in classes.values()])
    is_slowest = speeds_m_s == speeds_m_s.min()
    in_class[takes_slowest] = is_slowest / is_slowest.sum()
    rose = np.einsum("r,rp,rc,rd->pcd", frequency, in_period, in_class, in_sector)
    for period, total in zip(PERIODS, rose.sum(axis=(1, 2)), strict=True):
        if total <= 0:
            raise InputError(f"{table.path} gives no wind for the {period}. Add rows with a frequency above 0.")
    rose /= rose.sum(axis=(1, 2), keepdims=True)

    mean_speed_m_s = None
    assumptions = []
    if takes_slowest.any():
        slowest = " and ".join(name for name, is_one in zip(classes, is_slowest, strict=True) if is_one)
        assumptions.append(f"{file} gives its calms no weather class, so they are shared evenly between {slowest}.")
    if (has_class | takes_slowest).all():
        class_share = rose.mean(axis=0).sum(axis=1)
        mean_speed_m_s = float(class_share @ speeds_m_s)
    else:
        assumptions.append(
            f"{file} does not give every row a weather class, so the six are taken as equally likely there."
        )
    return Weather(
        rose=rose,
        period_share=period_share(parameters),
        mean_speed_m_s=mean_speed_m_s,
        prevailing_from_deg=prevailing_direction_deg(rose) if is_steady.any() else None,
        assumptions=tuple(assumptions),
        notices=_unused_column_notices(table),
        read=_describe_rose(from_deg, np.array(frequency)),
    )


def _describe_rose(from_deg: Array, frequency: Array) -> tuple[str, ...]:
    has_no_direction = np.isnan(from_deg)
    directions = counted(len(set(from_deg[~has_no_direction])), "direction")
    sentence = f"A wind rose of {counted(len(from_deg), 'row')} and {directions}."
    if not has_no_direction.any():
        return (sentence,)
    share = frequency[has_no_direction].sum() / frequency.sum()
    return sentence, f"{share:.1%} of it is calm or variable, and is shared evenly among the directions."


def prevailing_direction_deg(rose: Array) -> float:
    """Return the middle of the sector from which the wind blows most often."""
    return float(rose.sum(axis=(0, 1)).argmax() * SECTOR_DEG)


def sector_shares(from_deg: Array, step_deg: float) -> Array:
    """Return each direction's share in each sector of a rose, as [direction given, sector].

    A direction stands for an arc of `step_deg` round it, and is shared by how that arc overlaps the sectors.
    """
    width_deg = max(step_deg, 1e-6)
    offset_deg = (from_deg[:, None] - np.arange(DIRECTIONS) * SECTOR_DEG + 180) % 360 - 180
    upper_deg = np.minimum(offset_deg + width_deg / 2, SECTOR_DEG / 2)
    lower_deg = np.maximum(offset_deg - width_deg / 2, -SECTOR_DEG / 2)
    overlap_deg = (upper_deg - lower_deg).clip(min=0)
    return np.asarray(overlap_deg / overlap_deg.sum(axis=1, keepdims=True))


def _unused_column_notices(table: Table) -> tuple[Notice, ...]:
    return tuple(
        WIND_ROSE_COLUMN_UNUSED(file=table.path.name, column=heading, known_columns=", ".join(ROSE_COLUMNS))
        for key, heading in table.columns.items()
        if key not in ROSE_COLUMNS and key not in REMARKS
    )


def _first_word(text: str) -> str:
    """Return the first word of a cell, such as that of "Calm (< 0.5 m/s)"."""
    return "".join(plain_words(text)[:1])


def _read_directions(table: Table) -> Array:
    """Return each row's direction in degrees under 360, or NaN for a calm or variable wind.

    A direction may be written as a point of the compass.
    """
    column = "direction_from_deg"
    mark = table.decimal_mark(REQUIRED_ROSE_COLUMNS)
    directions = []
    for row, text in enumerate(table.texts(column)):
        if folded(text) in COMPASS:
            degrees = _COMPASS_POINT_DEG * COMPASS.index(folded(text))
        elif _first_word(text) in _CALM_WORDS + _VARIABLE_WORDS:
            degrees = math.nan
        else:
            degrees = table.number(row, column, mark)
        if degrees > 360:
            raise table.error(row, f"{text} is no direction. Give 0 to 360 degrees.", column)
        directions.append(degrees)
    if 0 in directions and 360 in directions:
        problem = f"360 is north, as is row {table.row_numbers[directions.index(0)]}, so north would count twice."
        cure = "Remove one if it only closes the circle, and write calm if it holds the calms. Else write both as 0."
        raise table.error(directions.index(360), f"{problem} {cure}", column)
    return np.asarray(np.mod(directions, 360))


def _sector_width_deg(from_deg: Array) -> float:
    """Return the step between the directions of a rose with even sectors, such as 8, 16 or 36. Otherwise return 0."""
    distinct = np.unique(from_deg)
    gaps = np.diff(distinct, append=distinct[0] + 360)
    if len(distinct) >= 4 and np.ptp(gaps) <= 1:
        return float(gaps[0])
    return 0


def _shares_of_choices(table: Table, column: str, choices: list[str]) -> Array:
    """Return each row's share in each choice, as [row, choice]. A row that names none is shared evenly."""
    known = [folded(choice) for choice in choices]
    shares = np.full((len(table.rows), len(choices)), 1 / len(choices))
    for row, text in enumerate(table.texts(column)):
        name = folded(text).replace(",", ".").replace(" ", "")
        if not name:
            continue
        if name not in known:
            raise table.error(row, f'"{text}" is unknown. Choose from {", ".join(choices)}.', column)
        shares[row] = 0
        shares[row, known.index(name)] = 1
    return shares
