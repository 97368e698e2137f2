"""These are the arguments and options that several commands share."""

import functools
import inspect
from collections.abc import Callable, Collection
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

if TYPE_CHECKING:
    from routerisk.engine import Engine
    from routerisk.parameters import Parameters

_Command = Callable[..., None]


def option(metavar: str, help_text: str, *flags: str) -> Any:
    """Declare an option that takes a value. Without `flags`, it is named after its parameter."""
    return typer.Option(*flags, metavar=metavar, help=help_text)


def switch(help_text: str, *flags: str) -> Any:
    """Declare an option that takes no value."""
    return typer.Option(*flags, help=help_text)


def argument(metavar: str, help_text: str) -> Any:
    """Declare a positional argument."""
    return typer.Argument(metavar=metavar, help=help_text)


def option_group(keyword: str, group: type, without: Collection[str] = ()) -> Callable[[_Command], _Command]:
    """Return a decorator that lets a command take a whole group of options as one parameter.

    Args:
        keyword: The command's parameter. Typer is shown the group's options in its place.
        group: A dataclass with a keyword-only field for each option. The command receives an instance of it.
        without: The fields that this command does not offer, and that keep their defaults.
    """
    group_parameters = {name: one for name, one in inspect.signature(group).parameters.items() if name not in without}

    def decorate(command: _Command) -> _Command:
        parameters: list[inspect.Parameter] = []
        for parameter in inspect.signature(command).parameters.values():
            if parameter.name == keyword:
                parameters.extend(group_parameters.values())
            else:
                parameters.append(parameter)

        @functools.wraps(command)
        def run(**arguments: object) -> None:
            group_arguments = {name: arguments.pop(name) for name in group_parameters}
            arguments[keyword] = group(**group_arguments)
            command(**arguments)

        run.__signature__ = inspect.Signature(parameters)  # type: ignore[attr-defined]
        run.__annotations__ = {parameter.name: parameter.annotation for parameter in parameters}
        return run

    return decorate


StudyFolder = Annotated[Path, argument("STUDY", "The folder that `build` wrote.")]
Plots = Annotated[Path | None, option("FOLDER", "Draw the plots there, as PNG and SVG.")]
Report = Annotated[Path | None, option("FILE", "Write a self-contained report, as .html.", "--report")]
DriverSheet = Annotated[Path | None, option("FILE", "Write the driver's sheet to print, as .html.", "--sheet")]
CriteriaFile = Annotated[Path | None, option("FILE", "Your copy of a criteria file, or a folder of them.")]
GoodsTable = Annotated[Path | None, option("FILE", "Your copy of ADR's table A, so that every UN number is known.")]
OwnPlaces = Annotated[Path | None, option("FILE", "Your own named places: a table with name, lat and lon.", "--places")]
Encoding = Annotated[str | None, option("NAME", "Of tables that are not UTF-8, such as windows-1250. Else found.")]
StudyForNumbers = Annotated[Path | None, option("STUDY", "Use the numbers that this study was built with.", "--study")]
OneMode = Annotated[str | None, option("MODE", "road, rail, waterway or pipeline. Else all of them.", "--mode")]
Uncertainty = Annotated[
    bool, switch("Vary the assumed values, and say how often the answer holds.", "--uncertainty", "--sure")
]
Json = Annotated[bool, switch("Print one JSON document, with the same fields as HTTP gives.", "--json")]
Assumptions = Annotated[bool, switch("List every assumed value behind the answer.", "--assumptions")]


def open_engine(folder: Path, goods_table: Path | None = None, places: Path | None = None) -> "Engine":
    """Import the engine, and open the study in a folder."""
    from routerisk.engine import Engine

    return Engine(folder, goods_table, places)


def load_parameters(criteria: Path | None, study_folder: Path | None) -> "Parameters":
    """Return the numbers that `--criteria` or `--study` name, or else the installed ones."""
    from routerisk.standalone import choose_parameters

    study = open_engine(study_folder).data if study_folder else None
    return choose_parameters(criteria, study)
