"""What each pipeline carries and how it is built comes from the user's table, and failing that from the map."""

import math
import re
from dataclasses import dataclass, replace
from pathlib import Path
from typing import NamedTuple

from routerisk.errors import did_you_mean
from routerisk.io.osm import Tags, Ways
from routerisk.io.spelling import column_key, folded
from routerisk.io.table import Table, read_table
from routerisk.parameters.pipeline import PipelineParameters
from routerisk.regulations.quantities import measure

HARMLESS = "harmless"
# A mapped figure outside its range is taken as not mapped, and a user's figure is refused.
_PLAUSIBLE_RANGES = {
    "diameter_mm": (20, 2000),
    "pressure_bar": (0.01, 300),
    "depth_cm": (0, 5000),
    "wall_mm": (1, 100),
    "construction_year": (1850, 2200),
    "tonnes_per_year": (1, 1e9),
}
_MAYBE_INCHES = 50  # A mapped diameter under this, with no unit, is not believed.
_MM_PER_UNIT = {"": 1.0, "mm": 1.0, "cm": 10.0, "m": 1000.0, "in": 25.4}
_M_PER_UNIT = {"": 1.0, "m": 1.0, "cm": 0.01}
_BAR_PER_UNIT = {"": 1.0, "bar": 1.0, "mbar": 0.001, "kpa": 0.01, "mpa": 10.0, "psi": 0.0689476}


class PipeSpec(NamedTuple):
    """All that a pipeline's footprints follow from. Its text stands in for the name of a cargo."""

    product: str
    diameter_mm: float
    pressure_bar: float

    def __str__(self) -> str:
        return f"{self.product}, {self.diameter_mm:g} mm, {self.pressure_bar:g} bar"

    @classmethod
    def named(cls, name: str) -> "PipeSpec":
        """Return the specification whose text this is."""
        product, diameter, pressure = name.rsplit(", ", 2)
        return cls(product=product, diameter_mm=float(diameter.split()[0]), pressure_bar=float(pressure.split()[0]))

    @property
    def section_m2(self) -> float:
        """The area of the pipe's cross-section."""
        return math.pi * (self.diameter_mm / 2000) ** 2


@dataclass(frozen=True)
class Pipe:
    """What is known of one pipeline.

    Attributes:
        product: A product of pipeline.toml, or HARMLESS, or None if it is not known.
        mapped: The figures that the map gives, by the columns of the user's table.
        given: The figures that the user's table gives.
    """

    product: str | None
    mapped: dict[str, float]
    given: dict[str, float]

    def get(self, key: str) -> float | None:
        """Return the user's figure, or else the map's, or None."""
        return self.given.get(key, self.mapped.get(key))


def is_overground(tags: Tags) -> bool:
    """Return whether a pipeline lies above the ground."""
    return tags.get("location") in ("overground", "overhead", "outdoor")


def mapped_substance(tags: Tags) -> str:
    """Return what the map says that a pipeline carries, or an empty text."""
    return tags.get("substance", tags.get("type", ""))


def read_pipes(ways: Ways, table: Path | None, parameters: PipelineParameters) -> list[Pipe]:
    """Return what the map and the user's table say of each way."""
    given_products: dict[int, str] = {}
    given_figures: dict[int, dict[str, float]] = {}
    if table:
        given_products, given_figures = _read_pipeline_table(table, ways, parameters)
    return [
        Pipe(
            product=given_products.get(way) or _find_product(mapped_substance(tags), parameters),
            mapped=_mapped_figures(tags),
            given=given_figures.get(way, {}),
        )
        for way, tags in enumerate(ways.tags)
    ]


def _find_product(text: str, parameters: PipelineParameters) -> str | None:
    """Return the product that a text names, or HARMLESS, or None. Of a list, return the most dangerous."""
    product_of_word = {}
    for name, product in parameters.product.items():
        for word in (name, *product.names):
            product_of_word[column_key(word)] = name
    for word in (HARMLESS, *parameters.harmless.names):
        product_of_word[column_key(word)] = HARMLESS

    named = [product_of_word.get(column_key(part)) for part in text.split(";")]
    dangerous = [name for name in named if name and name != HARMLESS]
    if dangerous:
        return min(dangerous, key=lambda name: parameters.mixtures.rank_of(parameters.product[name].category))
    if None in named:
        return None
    return HARMLESS


def _mapped_figures(tags: Tags) -> dict[str, float]:
    """Return the plausible figures in a pipeline's tags."""
    figures = {
        "diameter_mm": _mapped_diameter_mm(tags),
        "pressure_bar": measure(tags.get("pressure", "").lower(), _BAR_PER_UNIT),
        "depth_cm": _mapped_depth_cm(tags),
    }
    year = re.search(r"\d{4}", tags.get("start_date", ""))
    if year:
        figures["construction_year"] = float(year[0])
    return {key: value for key, value in figures.items() if value is not None and _is_plausible(key, value)}


def _mapped_diameter_mm(tags: Tags) -> float | None:
    text = tags.get("diameter", "").lower().replace('"', "in").removeprefix("dn").strip()
    bare_number = measure(text, {"": 1})
    if bare_number and bare_number < _MAYBE_INCHES:
        return None
    return measure(text, _MM_PER_UNIT)


def _mapped_depth_cm(tags: Tags) -> float | None:
    if is_overground(tags):
        return 0
    depth_m = measure(tags.get("depth", "").lower(), _M_PER_UNIT)
    if depth_m is None:
        return None
    return 100 * depth_m


def _is_plausible(key: str, value: float) -> bool:
    low, high = _PLAUSIBLE_RANGES[key]
    return low <= value <= high


def _read_pipeline_table(
    path: Path, ways: Ways, parameters: PipelineParameters
) -> tuple[dict[int, str], dict[int, dict[str, float]]]:
    """Return the products and the figures that a table gives, by way. A row for a way's id beats one for its name."""
    columns = ["pipeline", "product", *_PLAUSIBLE_RANGES]
    table = read_table(path, ["pipeline"], columns)
    table.require_known(columns)
    counted = replace(table, holds_counts=True)
    numbers: dict[str, list[float]] = {}
    for key, (_, highest) in _PLAUSIBLE_RANGES.items():
        numbers |= counted.numbers([key], math.nan, also=list(_PLAUSIBLE_RANGES), small=highest < 1000)
    product_texts = table.texts("product")
    matcher = _PipelineMatcher(table, ways)

    products: dict[int, str] = {}
    figures_by_way: dict[int, dict[str, float]] = {}
    for row in matcher.rows_with_ids_last():
        matched_ways = matcher.ways_of(row)
        if product_texts[row]:
            product = _given_product(table, row, product_texts[row], parameters)
            products |= dict.fromkeys(matched_ways, product)
        figures = {key: values[row] for key, values in numbers.items() if not math.isnan(values[row])}
        _require_plausible(table, row, figures)
        for way in matched_ways:
            figures_by_way[way] = figures_by_way.get(way, {}) | figures
    return products, figures_by_way


class _PipelineMatcher:
    """A matcher finds the ways that each row of a table names by their id, name or ref."""

    def __init__(self, table: Table, ways: Ways) -> None:
        self._table = table
        self._texts = table.texts("pipeline")
        self._keys = [folded(text) for text in self._texts]
        self._first_row_of = {key: row for row, key in reversed(list(enumerate(self._keys)))}
        self._ways_of: dict[str, list[int]] = {}
        for way, (way_id, tags) in enumerate(zip(ways.ids, ways.tags, strict=True)):
            labels = [folded(tags[key]) for key in ("name", "ref") if key in tags]
            for key in {f"way/{way_id}", *labels}:
                self._ways_of.setdefault(key, []).append(way)

    def rows_with_ids_last(self) -> list[int]:
        """Return the rows that give a name or a ref, and then those that give an id."""
        return sorted(range(len(self._keys)), key=lambda row: self._keys[row].startswith("way/"))

    def ways_of(self, row: int) -> list[int]:
        """Return the ways that a row names. Refuse a row that names none, or that repeats an earlier one."""
        key = self._keys[row]
        text = self._texts[row]
        first_row = self._first_row_of[key]
        if first_row < row:
            raise self._table.error(row, f'"{text}" is also in row {self._table.row_numbers[first_row]}. Keep one.')
        ways = self._ways_of.get(key)
        if not ways:
            hint = did_you_mean(key, self._ways_of)
            problem = f'"{text}" matches no pipeline on the map.{hint} Give a name, a ref or way/42.'
            raise self._table.error(row, problem)
        return ways


def _given_product(table: Table, row: int, text: str, parameters: PipelineParameters) -> str:
    product = _find_product(text, parameters)
    if product is None:
        choices = ", ".join(parameters.product)
        raise table.error(row, f'"{text}" is unknown. Give the nearest of {choices} or {HARMLESS}.', "product")
    return product


def _require_plausible(table: Table, row: int, figures: dict[str, float]) -> None:
    for key, value in figures.items():
        if not _is_plausible(key, value):
            low, high = _PLAUSIBLE_RANGES[key]
            raise table.error(row, f"{value:g} cannot be used. Give {low:g} to {high:g}.", key)
