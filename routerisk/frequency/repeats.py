"""A table of flows may give one kind of goods on one road only once, however each is spelt."""

from collections.abc import Mapping, Sequence
from functools import cache

from routerisk.errors import InputError
from routerisk.frequency.traffic import TransportCounter
from routerisk.io.spelling import column_key, joined_key
from routerisk.io.table import Table
from routerisk.network.importers.road_matching import road_key


def _goods_key(text: str, counter: TransportCounter) -> str:
    """Return a text that is the same for all spellings of one UN number, or of one class."""
    spelling = joined_key(column_key(text))
    try:
        cargo = counter.identify(text)
    except InputError:
        return spelling  # It is refused when its transports are read.
    if cargo.un_number:
        return f"{cargo.un_number} {cargo.packing_group} {cargo.model}"
    if cargo.name == f"class {cargo.adr_class}":
        return cargo.name
    return spelling


def refuse_repeated_rows(table: Table, modes: Sequence[str], counter: TransportCounter) -> None:
    """Refuse a row for the same road, and the same goods if it names any, as an earlier one."""
    goods_key = cache(lambda text: text and _goods_key(text, counter))
    cargoes = table.texts("cargo")
    first_row_of: dict[tuple[str, str, str], int] = {}
    for row, (mode, road, cargo) in enumerate(zip(modes, table.texts("road"), cargoes, strict=True)):
        if not road:
            continue
        choice = table.chosen_roads.get(road)
        if choice and choice.road:
            mode = choice.mode
            road = choice.road
        first_row = first_row_of.setdefault((mode, road_key(road), goods_key(cargo)), row)
        if first_row == row:
            continue
        problem = f'"{road}" is also in row {table.row_numbers[first_row]}'
        if cargoes[first_row] != cargo:
            problem += f', where "{cargoes[first_row]:.60}" is the same goods as "{cargo:.60}"'
        raise table.error(row, f"{problem}. Give it one row.")


def refuse_repeated_columns(table: Table, goods_of_column: Mapping[str, str], counter: TransportCounter) -> None:
    """Refuse a row that has counts in two columns for the same goods."""
    keys_by_goods: dict[str, list[str]] = {}
    for key, goods in goods_of_column.items():
        keys_by_goods.setdefault(_goods_key(goods, counter), []).append(key)
    for keys in keys_by_goods.values():
        if len(keys) == 1:
            continue
        for row, cells in enumerate(table.rows):
            filled = [key for key in keys if cells.get(key, 0) not in (0, "0")]
            if len(filled) > 1:
                problem = f'it is for the same goods as the column "{table.columns[filled[0]]}". Give them one count.'
                raise table.error(row, problem, filled[1])
