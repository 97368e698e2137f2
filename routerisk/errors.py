"""The one exception tree. A message names the file, the place and the cure."""

from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from difflib import get_close_matches
from pathlib import Path
from typing import Literal, NamedTuple, TypeVar

from routerisk.cures import Cure, Interface

Cause = Literal["ferry", "gap", "edge", "island", "one_way", "turn", "barrier", "ban", "timed_ban", "local_only"]
"""Why a trip has no legal route. docs/road-rules.md describes each."""

MORE_FILES = "Raise the limit, as with: ulimit -n 4096."
_Error = TypeVar("_Error", bound="RouteRiskError")


class Fault(NamedTuple):
    """A fault is what is wrong at one place in a request. A form shows its problem at the field for that place.

    Attributes:
        field: The place, as the keys and list indices from 0 that lead to it, such as `load.0.cargo`.
        problem: What is wrong there, without the place.
    """

    field: str
    problem: str


@dataclass(frozen=True)
class Candidate:
    """A candidate is what an unmatched text may stand for. A road has its `mode`, and an encoding a `sample`."""

    value: str
    mode: str | None = None
    sample: str | None = None


@dataclass(frozen=True)
class Unmatched:
    """This is a text of a file that a reader could not match, for an interface that lets its user choose.

    Attributes:
        kind: `column` is a heading that is unknown, `missing_column` a column that is needed, `road` a cell that
            names no road, `value` a code in a column, and `encoding` a word whose encoding is in doubt.
        file: The file that holds it.
        text: The heading, the key of the missing column, or the cell.
        candidates: What it may stand for, the likeliest first. For a missing column, they are the file's headings.
        rows: The numbers of the rows that hold a cell.
        column: The column that holds a code.
    """

    kind: Literal["column", "missing_column", "road", "value", "encoding"]
    file: Path
    text: str
    candidates: Sequence[Candidate] = ()
    rows: Sequence[int] = ()
    column: str | None = None


class RouteRiskError(Exception):
    """The base of every error that routerisk raises when it refuses something.

    Attributes:
        code: The `code` of the problem that the HTTP service answers with.
        http_status: The status of that answer.
        exit_status: The status with which the command line ends.
    """

    code = "invalid_request"
    http_status = 400
    exit_status = 2
    _problem = ""
    _cure: Cure | None = None
    _faults: tuple[Fault, ...] = ()
    _unmatched: Sequence[Unmatched] = ()


class InputError(RouteRiskError):
    """A file or a request cannot be used as it is."""


class NotFoundError(InputError):
    """The study holds nothing with that id or name."""

    code = "not_found"
    http_status = 404


class RebuildNeededError(InputError):
    """The study was built by an earlier version, which did not store what this question needs."""


class OffNetworkError(InputError):
    """A point or a track lies too far from every road."""

    code = "off_network"
    http_status = 422


class NoRouteError(RouteRiskError):
    """No legal route exists.

    Attributes:
        bans: A description of each ban that stands in the way.
        cause: Why a trip has none, such as `ferry`, `gap` or `ban`. It is None if the error is not about one trip.
        stop: The stop that is cut off, as `from`, `via 1` or `to`, if that is known.
    """

    code = "no_route"
    http_status = 422
    exit_status = 3

    def __init__(
        self, message: str, bans: Sequence[str] = (), *, cause: Cause | None = None, stop: str | None = None
    ) -> None:
        super().__init__(message)
        self.bans = list(bans)
        self.cause = cause
        self.stop = stop


def with_cure(error: _Error, cure: Cure) -> _Error:
    """Return an error with a cure added that each interface words in its own terms. `str(error)` takes Python's."""
    error._problem = str(error)
    error._cure = cure
    error.args = (error_text(error, "python"),)
    return error


def with_unmatched(error: _Error, unmatched: Iterable[Unmatched]) -> _Error:
    """Return an error that also holds, as data, all that could not be matched."""
    error._unmatched = tuple(unmatched)
    return error


def unmatched_in(error: RouteRiskError) -> Sequence[Unmatched]:
    """Return what an error holds of texts that could not be matched."""
    return error._unmatched


def likeliest_first(word: str, choices: Iterable[str]) -> list[Candidate]:
    """Return all the choices as candidates for a word, with those that are spelt like it first."""
    by_folded = {choice.casefold(): choice for choice in choices}
    nearest = get_close_matches(word.casefold(), by_folded)
    return [Candidate(by_folded[key]) for key in dict.fromkeys([*nearest, *by_folded])]


def error_text(error: RouteRiskError, interface: Interface) -> str:
    """Return an error's message as an interface shows it."""
    if error._cure is None:
        return str(error)
    return f"{error._problem} {error._cure.worded_for(interface)}"


def at_place(error: _Error, place: str) -> _Error:
    """Return an error with the place of the fault, such as a file's name and a comma, put before its message."""
    error._problem = place + error._problem
    error.args = (f"{place}{error}",)
    error._faults = ()  # They were placed within a part of the request, and lack what is said of that part.
    return error


def field_error(field: str, problem: str) -> InputError:
    """Return an error about one field of a request. It names the field in its message, and holds it as data."""
    return with_faults(InputError(f"{field}: {problem}"), [Fault(field, problem)])


@contextmanager
def about_field(field: str, place: str = "") -> Iterator[None]:
    """Say that any error within is about one field of a request. The error's message stays as it is.

    Args:
        field: The keys and list indices from 0 that lead to the field, such as `via.0`. An error that is about a
            field already is taken to lie within this one.
        place: The name that the code within was given for the field, such as `via 1`. A form needs none.
    """
    try:
        yield
    except RouteRiskError as error:
        faults = [Fault(f"{field}.{inner.field}", inner.problem) for inner in error._faults]
        if not faults:
            problem = str(error) if error._cure is None else error._problem
            faults = [Fault(field, problem.removeprefix(place).lstrip(",: "))]
        with_faults(error, faults)
        raise


def with_faults(error: _Error, faults: Iterable[Fault]) -> _Error:
    """Return an error that holds these faults as data. Its message stays as it is."""
    error._faults = tuple(faults)
    return error


def faults_of(error: RouteRiskError, interface: Interface) -> list[Fault]:
    """Return an error's faults, each as whole sentences that end with the cure in an interface's own terms."""
    faults = []
    for field, problem in error._faults:
        text = problem[:1].upper() + problem[1:]
        if error._cure is not None:
            text += f" {error._cure.worded_for(interface)}"
        faults.append(Fault(field, text))
    return faults


def did_you_mean(word: str, choices: Iterable[str]) -> str:
    """Return a sentence that names the choice nearest to a mistyped word, after a space; or nothing if none is near."""
    by_folded = {choice.casefold(): choice for choice in choices}
    nearest = get_close_matches(word.casefold(), by_folded, n=1)
    if not nearest:
        return ""
    return f' Did you mean "{by_folded[nearest[0]]}"?'
