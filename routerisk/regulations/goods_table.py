"""This module reads a user's own copy of ADR's table A, in any language, by the numbers that ADR gives its columns."""

import re
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from itertools import islice
from pathlib import Path
from typing import NamedTuple

from routerisk.errors import InputError
from routerisk.io.sheets import Cell, Sheet, cell_text, read_sheets
from routerisk.io.spelling import plain_whole
from routerisk.io.table_choices import read_choices
from routerisk.parameters import Parameters
from routerisk.parameters.goods import TableRow
from routerisk.regulations.document_line import mentions, read_number, with_plain_dashes
from routerisk.regulations.goods import PACKING_GROUPS, plain_label
from routerisk.regulations.goods_list import PROHIBITED
from routerisk.schemas.requests import TUNNEL_CODES

_NUMBER = "1"
_NAME = "2"
_CLASS = "3a"
_CLASSIFICATION_CODE = "3b"
_PACKING_GROUP = "4"
_LABELS = "5"
_LIMITED_QUANTITY = "7a"
_CATEGORY_AND_CODE = "15"
_REQUIRED = (_NUMBER, _NAME, _CLASS, _CLASSIFICATION_CODE, _PACKING_GROUP, _LABELS, _CATEGORY_AND_CODE)

_HEADER_WITHIN_ROWS = 50
# A spreadsheet reads "(1)" as the number -1.
_COLUMN_NUMBER = re.compile(r"\(\s*(\d\d?\s*[ab]?)\s*\)|^-?(\d\d?[ab]?)(?:[.,]0+)?$")
_LABEL = r"(?:1(?:\.[1-6])?|2\.[123]|3|4\.[123]|5\.[12]|6\.[12]|7[A-EX]?|8|9A?)"
_CROSS_REFERENCE = re.compile(r"\d\.\d\.\d")
_CLASSES = ("1", "2", "3", "4.1", "4.2", "4.3", "5.1", "5.2", "6.1", "6.2", "7", "8", "9")


class _Layout(NamedTuple):
    """This is where a table stands: its sheet, the index of the row with the columns' numbers, and those columns."""

    sheet: Sheet
    header: int
    columns: Mapping[str, int]


def with_goods_table(parameters: Parameters, file: Path | None) -> Parameters:
    """Return the model's numbers with a user's table A, in the place of any that they held.

    Raises:
        InputError: The file is no table A, or one of its rows cannot be read.
    """
    if file is None:
        return parameters
    rows = [list(row) for row in _read_rows(file, parameters)]
    if not rows:
        raise InputError(f"{file} has the columns of table A, and no row with a UN number. Add the rows.")
    table = {"source": f"The user's copy of ADR's table A, {file.name}", "rows": rows}
    return parameters.changed_by(Parameters({"goods": {"table": table}}))


def _read_rows(file: Path, parameters: Parameters) -> Iterator[TableRow]:
    """Yield the rows of goods. Titles, repeated headers and footnotes have no UN number, and are passed over."""
    for layout in _find_layouts(file):
        for index, row in islice(enumerate(layout.sheet.rows()), layout.header + 1, None):
            cells = {key: _text(row, column) for key, column in layout.columns.items()}
            try:
                number = _un_number(cells)
                if number is not None:
                    yield _table_row(number, cells, parameters)
            except ValueError as error:
                raise InputError(f"{file}, row {index + 1}, {error}") from None


def _find_layouts(file: Path) -> list[_Layout]:
    """Return the place of the table in each sheet that holds it, or in the best way to split a text."""
    layouts = []
    for sheet in read_sheets(file, read_choices(file).encoding):
        # The wrong separator may leave a quote open. With the right one, the error is raised again later.
        with suppress(InputError):
            for index, row in enumerate(islice(sheet.rows(), _HEADER_WITHIN_ROWS)):
                columns = _numbered_columns(row)
                if all(key in columns for key in _REQUIRED):
                    layouts.append(_Layout(sheet, index, columns))
                    break
    if not layouts:
        numbers = ", ".join(f"({key})" for key in _REQUIRED)
        raise InputError(
            f"{file} is not laid out as ADR's table A. It needs a row that numbers its columns as ADR does: {numbers}."
        )
    if layouts[0].sheet.separator:
        return layouts[:1]
    return layouts


def _numbered_columns(row: Sequence[Cell]) -> dict[str, int]:
    columns: dict[str, int] = {}
    for column, cell in enumerate(row):
        number = _COLUMN_NUMBER.search(cell_text(cell).strip().lower())
        if number:
            columns.setdefault((number[1] or number[2]).replace(" ", ""), column)
    return columns


def _text(row: Sequence[Cell], column: int) -> str:
    if column >= len(row):
        return ""
    return " ".join(with_plain_dashes(cell_text(row[column])).split())


def _un_number(cells: Mapping[str, str]) -> str | None:
    """Return a row's number. A spreadsheet may have dropped its leading zeros, or grouped its thousands."""
    text = re.sub(r"^(\d)[ ,.'’](\d{3})\b", r"\1\2", cells[_NUMBER].lstrip("'"))
    text = plain_whole(text)
    if text.isdecimal():
        text = f"UN{text}"
    number = read_number(text)
    has_class = _class_of(cells) in _CLASSES
    if number is not None and (has_class or number.un_number != "UN0001"):
        return number.un_number
    if has_class:
        raise ValueError(f'column (1): "{cells[_NUMBER]}" is no UN number. Give each row its number, as in 1203.')
    return None


def _class_of(cells: Mapping[str, str]) -> str:
    return plain_whole(cells[_CLASS]).replace(",", ".").removesuffix("0")


def _table_row(number: str, cells: Mapping[str, str], parameters: Parameters) -> TableRow:
    if _class_of(cells) not in _CLASSES:
        raise ValueError(f'column (3a): "{cells[_CLASS]}" is no class. Give one of {", ".join(_CLASSES)}.')
    remarks = " ".join(text for key, text in cells.items() if key != _NAME)
    words = parameters.goods.words
    if mentions(remarks, words.prohibited):
        return TableRow(number, cells[_NAME], _class_of(cells), "", "", "", "", "", PROHIBITED)
    if mentions(remarks, words.not_subject):
        return TableRow(number, cells[_NAME], _class_of(cells), _class_of(cells), "", "(-)", "4", "", "")

    labels = _labels(cells)
    adr_class = _class_of(cells)
    if adr_class in ("1", "2"):
        adr_class = labels[0]
    category = re.match(r"[0-4](?![\d.,])", cells[_CATEGORY_AND_CODE])
    return TableRow(
        un_number=number,
        name=cells[_NAME],
        adr_class=adr_class,
        labels=" ".join(labels),
        packing_group=_packing_group(cells[_PACKING_GROUP]),
        tunnel_code=_tunnel_code(cells[_CATEGORY_AND_CODE]),
        transport_category=category[0] if category else "",
        limited_quantity=_limited_quantity(cells.get(_LIMITED_QUANTITY, "")),
        status="",
    )


def _labels(cells: Mapping[str, str]) -> list[str]:
    """Return a row's labels, the main one first. A row that lists none has that of its class."""
    text = re.sub(r"(?<=\d)[.,] ?(?=\d)", ".", cells[_LABELS].upper())
    labels = []
    if re.search(r"\d", text) and not _CROSS_REFERENCE.search(text):
        for label in re.findall(r"[^\s+(),;/]+", text):
            label = re.sub(r"\.0+$|(?<=\.\d)0$", "", label)
            if not re.fullmatch(_LABEL, label):
                raise ValueError(f'column (5): "{cells[_LABELS]}" cannot be read. Write labels as in 6.1+3.')
            labels.append(plain_label(label))
    main = _main_label(cells, labels)
    others = [label for label in labels if label != "1" or not main.startswith("1")]
    return list(dict.fromkeys([main, *others]))


def _main_label(cells: Mapping[str, str], labels: Sequence[str]) -> str:
    """Return the class of a row, by division for explosives and gases."""
    adr_class = _class_of(cells)
    code = cells[_CLASSIFICATION_CODE].upper()
    division = re.match(r"1[.,][1-6]", code)
    if adr_class == "1" and division:
        return plain_label(division[0])
    if adr_class != "2":
        return adr_class
    if labels and labels[0].startswith("2."):
        return labels[0]
    if "T" in code:
        return "2.3"
    if "F" in code:
        return "2.1"
    if not re.fullmatch(r"\d ?[ACO]+", code):
        raise ValueError("column (5): a gas needs its label, 2.1, 2.2 or 2.3.")
    return "2.2"


def _packing_group(text: str) -> str:
    group = text.upper().strip("-. ")
    if group and group not in PACKING_GROUPS:
        raise ValueError(f'column (4): "{text}" is no packing group. Give I, II or III, or leave it empty.')
    return group


def _tunnel_code(text: str) -> str:
    """Return the code in brackets, or an empty text if the cell has none."""
    codes = {code.replace(" ", "").upper() for code in re.findall(r"\(([^()]*)\)", text)}
    if not codes:
        return ""
    code: str = codes.pop()
    if re.fullmatch("-+", code):
        code = "(-)"
    if codes or code not in TUNNEL_CODES:
        raise ValueError(f'column (15): "{text}" cannot be read. Give one tunnel code, as in 2 (D/E).')
    return code


def _limited_quantity(text: str) -> str:
    if re.fullmatch(r"(LQ ?)?0([.,]0+)?", text):
        return "no"
    if re.match(r"[1-9]", text):
        return "yes"
    return ""
