"""Writes the reference pages that follow from the code: `python -m docs.generate`.

They are the Python reference, the list of notices, and the tables of the study format. A test fails if one is stale.
"""

import inspect
import re
from collections.abc import Callable, Iterator, Sequence
from pathlib import Path

import griffe

import routerisk
from routerisk.notices.registry import notice_types
from routerisk.storage import schema
from routerisk.storage.fields import ArrayField, Table

DOCS = Path(__file__).parent
_MARK = "<!-- The rest of this page is written by: python -m docs.generate -->"


def public_objects() -> Iterator[tuple[str, object]]:
    """Yield each public function and class by name, and after a class its own public members."""
    named = {name: getattr(routerisk, name) for name in routerisk.__all__}
    yield from ((name, value) for name, value in named.items() if inspect.isfunction(value))
    classes = {name: value for name, value in named.items() if inspect.isclass(value)}
    for name in sorted(classes, key=lambda name: len(classes[name].__mro__)):
        yield name, classes[name]
        for key, member in vars(classes[name]).items():
            if not key.startswith("_") and (inspect.isfunction(member) or isinstance(member, property)):
                yield f"{name}.{key}", member


def docstring_sections(value: object) -> list[griffe.DocstringSection]:
    """Return the sections of an object's Google-style docstring."""
    docstring = griffe.Docstring(inspect.getdoc(value) or "")
    return docstring.parse("google", warnings=False, returns_multiple_items=False, returns_named_value=False)


def _python_reference() -> Iterator[str]:
    for name, value in public_objects():
        yield f"{'###' if '.' in name else '##'} {name}\n"
        if inspect.isfunction(value):
            yield f"`{name}{_signature(value)}`\n"
        for section in docstring_sections(value):
            yield from _section_lines(section)
            yield ""


def _signature(function: Callable[..., object]) -> str:
    """Return a function's parameters and their defaults. Their types are described in words below it."""
    signature = inspect.signature(function)
    parameters = [
        parameter.replace(annotation=parameter.empty)
        for parameter in signature.parameters.values()
        if parameter.name != "self"
    ]
    return str(signature.replace(parameters=parameters, return_annotation=signature.empty))


def _section_lines(section: griffe.DocstringSection) -> Iterator[str]:
    match section:
        case griffe.DocstringSectionText():
            yield section.value
        case griffe.DocstringSectionParameters() | griffe.DocstringSectionOtherParameters():
            yield from _table(
                ("Parameter", "Meaning"), [(f"`{item.name}`", item.description) for item in section.value]
            )
        case griffe.DocstringSectionAttributes():
            yield from _table(
                ("Attribute", "Meaning"), [(f"`{item.name}`", item.description) for item in section.value]
            )
        case griffe.DocstringSectionReturns():
            yield from (f"**Returns:** {_one_line(item.description)}" for item in section.value)
        case griffe.DocstringSectionRaises():
            yield from _table(("Error", "When"), [(f"`{item.annotation}`", item.description) for item in section.value])
        case griffe.DocstringSectionExamples():
            yield from (f"```pycon\n{text}\n```" for _, text in section.value)
        case griffe.DocstringSectionAdmonition():
            yield f"**{section.title}:**\n\n{section.value.description}"
        case _:
            raise ValueError(f"A docstring has a section of the kind {section.kind}, which the reference cannot show.")


def _notices() -> Iterator[str]:
    rows = []
    for notice in notice_types():
        text = notice.problem
        if notice.cure:
            text += f" {notice.cure.plain}"
        rows.append((f"`{notice.code}`", notice.level, re.sub(r"\{(\w+)[^}]*\}", r"*\1*", text)))
    yield from _table(("Code", "Level", "Text"), rows)


def _study_tables() -> Iterator[str]:
    for table in schema.ALL_TABLES:
        yield from _study_table(table)


def _study_table(table: Table) -> Iterator[str]:
    is_shared = table not in (*schema.NETWORK_TABLES, *schema.MAP_TABLES, schema.GRID_TABLE)
    yield f"### `{table.name}`\n" if is_shared else f"### `MODE/{table.name}`\n"
    yield f"{table.meaning}\n"
    rows = []
    for field in table.fields:
        axes = "a value"
        if isinstance(field, ArrayField) and field.rows:
            axes = f"rows by {', '.join(field.rows)}"
        elif isinstance(field, ArrayField):
            axes = ", ".join(field.axes)
        rows.append((f"`{field.name}`", axes, field.meaning))
    yield from _table(("Field", "Axes", "Meaning"), rows)
    yield ""


def _table(headings: tuple[str, ...], rows: Sequence[tuple[str, ...]]) -> Iterator[str]:
    yield f"| {' | '.join(headings)} |"
    yield "|" + "---|" * len(headings)
    for row in rows:
        yield f"| {' | '.join(_one_line(cell).replace('|', '&#124;') for cell in row)} |"


def _one_line(text: str) -> str:
    return " ".join(text.split())


def generated_pages() -> dict[Path, str]:
    """Return each page as it should be: its own introduction, and after the mark what follows from the code."""
    pages = {}
    for name, lines in (("python", _python_reference()), ("notices", _notices()), ("study-format", _study_tables())):
        path = DOCS / f"{name}.md"
        introduction = path.read_text(encoding="utf-8").partition(_MARK)[0]
        pages[path] = f"{introduction}{_MARK}\n\n" + "\n".join(lines).rstrip() + "\n"
    return pages


if __name__ == "__main__":
    for page, content in generated_pages().items():
        page.write_text(content, encoding="utf-8")
