"""This module holds the base classes of all requests and answers, and words the faults of a request."""

import re
from collections.abc import Iterable
from functools import cache
from typing import Any, Self

from pydantic import BaseModel, ConfigDict, Field, ValidationError, model_validator
from pydantic_core import ErrorDetails, PydanticCustomError

from routerisk.errors import Fault, InputError, did_you_mean
from routerisk.notices import Interface, Notice, gravest_first

_UNKNOWN_FIELD = "unknown_field"
_MAX_FAULTS_SHOWN = 5
_UNION_BRANCH = re.compile(r"(str|bool)$|(dict|list)\[")  # pydantic puts the type of a union's branch in a location.
_LIST_INDEX = re.compile(r"(?<=[a-z])\.(?P<index>\d+)(?P<dot>\.?)")


class Request(BaseModel):
    """A request is validated once and never changes. It refuses unknown fields, infinities and NaN."""

    model_config = ConfigDict(extra="forbid", allow_inf_nan=False, frozen=True, defer_build=True)

    @model_validator(mode="before")
    @classmethod
    def _refuse_unknown_keys(cls, value: Any) -> Any:
        if not isinstance(value, dict):
            return value
        known_keys = _keys_of(cls)
        for key in value:
            if key not in known_keys:
                cure = did_you_mean(str(key), known_keys) or f" It takes {', '.join(known_keys)}"
                raise PydanticCustomError(_UNKNOWN_FIELD, "unknown field.{cure}", {"key": str(key)[:60], "cure": cure})
        return value

    @classmethod
    def checked(cls, values: object, origin: str = "", counted_from_one: bool = False) -> Self:
        """Validate raw values, and return the request that they make.

        Args:
            values: The fields by name, or a shorthand that the model reads.
            origin: What to put before an error's message, such as a file's name and a comma.
            counted_from_one: Whether to count a list's items from 1, as people count the tables of a TOML file.

        Raises:
            InputError: A value cannot be used. The message names each faulty field.
        """
        try:
            return cls.model_validate(values)
        except ValidationError as error:
            text = explain(error)
            if counted_from_one:
                text = _LIST_INDEX.sub(_count_from_one, text)
            raise InputError(origin + text) from None


@cache
def _keys_of(model: type[BaseModel]) -> list[str]:
    return [field.alias or name for name, field in model.model_fields.items()]


def _count_from_one(match: re.Match[str]) -> str:
    """Reword a list's index, so that `close.0.road` becomes `close 1, road`."""
    number = int(match["index"]) + 1
    if match["dot"]:
        return f" {number}, "
    return f" {number}"


def explain(error: ValidationError) -> str:
    """Return a sentence for each of the first few faulty fields, which says what the field takes."""
    return " ".join(f"{field}: {problem}" if field else problem for field, problem in faults_in(error))


def faults_in(error: ValidationError) -> list[Fault]:
    """Return the first few faulty fields, each with what it takes."""
    return list(dict.fromkeys(_explain_fault(fault) for fault in error.errors()[:_MAX_FAULTS_SHOWN]))


def _explain_fault(fault: ErrorDetails) -> Fault:
    field = ".".join(str(part) for part in fault["loc"] if not _UNION_BRANCH.match(str(part)))
    problem = fault["msg"].removeprefix("Value error, ").rstrip(".")
    if fault["type"] == _UNKNOWN_FIELD:
        field = ".".join(str(part) for part in (*fault["loc"], fault["ctx"]["key"]))
    elif fault["type"] == "list_type" and isinstance(fault["input"], dict):
        problem = f"give a list; in TOML, with double brackets, as [[{field}]]"
    elif fault["type"] != "value_error" and isinstance(fault["input"], str | int | float):
        problem += f", not {fault['input']!r:.60}"

    sentence = problem[0].lower() + problem[1:]
    if not sentence.endswith("?"):
        sentence += "."
    return Fault(field, sentence)


class Result(BaseModel):
    """A result is a part of an answer."""

    model_config = ConfigDict(defer_build=True, json_schema_serialization_defaults_required=True)


class Answer(Result):
    """An answer holds figures, and what a reader must know beside them."""

    notices: list[Notice] = Field(
        default_factory=list, description="These say what may make the answer wrong or incomplete, the gravest first."
    )
    warnings: list[str] = Field(default_factory=list, description="These are the texts of the notices.")
    assumptions: list[str] = Field(description="These are the assumed values that the answer rests on.")

    @model_validator(mode="after")
    def _list_the_notices(self) -> Self:
        if self.notices:
            self.notices = gravest_first(self.notices)
            self.warnings = [notice.text for notice in self.notices]
        return self

    def with_notices(self, notices: Iterable[Notice]) -> Self:
        """Return a copy of this answer that has these notices in place of its own."""
        ordered = gravest_first(notices)
        return self.model_copy(update={"notices": ordered, "warnings": [notice.text for notice in ordered]})

    def worded_for(self, interface: Interface) -> Self:
        """Return this answer with the cures of its notices in an interface's own terms."""
        if not any(notice.cure for notice in self.notices):
            return self
        return self.with_notices(notice.worded_for(interface) for notice in self.notices)
