"""Fits the numbers that a study has stored to the models of this version, without changing any of them."""

from types import UnionType
from typing import Annotated, Any, Union, get_args, get_origin

from pydantic import ValidationError

from routerisk.parameters.base import Entries, Table
from routerisk.parameters.catalogue import model_of
from routerisk.parameters.notes import NOTES, RawTable, locate

# Earlier versions checked a user's own entry in these tables only when it was used, and so stored faulty ones.
_CHECKED_ON_USE = (("un-numbers",), ("substances",), ("biotra", "cargo"), ("swedish-physics", "cargo"))
_FIRST_CRITERIA_SETS = ("sweden", "netherlands")


def restore_file(name: str, stored: RawTable, installed: RawTable) -> RawTable:
    """Return a stored file without the keys that the models have lost, and with the fields that they have gained."""
    restored: RawTable = _restore(model_of(name), stored, installed, (name,))
    if name == "un-numbers":
        for number, entry in installed.items():
            restored.setdefault(number, entry)
    if name == "acceptance":
        # A study from before sets had countries and caveats takes those. Its lines stay as they were.
        for key in _FIRST_CRITERIA_SETS:
            if key in restored:
                restored[key] = installed[key] | restored[key]
    return restored


def _restore(annotation: object, stored: Any, installed: object, path: tuple[str, ...]) -> Any:
    if isinstance(stored, list) and any(isinstance(item, dict) for item in stored):
        return _restore_list(annotation, stored, installed, path)
    if not isinstance(stored, dict):
        return stored
    if not isinstance(installed, dict):
        installed = {}
    for choice in _choices(annotation):
        if get_origin(choice) is Entries:
            return _restore_entries(get_args(choice)[0], stored, installed, path)
        if isinstance(choice, type) and issubclass(choice, Table) and _has_shape(choice, stored):
            return _restore_table(choice, stored, installed, path)
    return stored


def _restore_list(annotation: object, stored: list[Any], installed: object, path: tuple[str, ...]) -> list[Any]:
    """Restore a list of tables, each against the installed one at the same position."""
    item_types = get_args(_choices(annotation)[0])
    if not item_types:
        return stored
    by_position = {}
    if isinstance(installed, list):
        by_position = dict(enumerate(installed))
    return [_restore(item_types[0], item, by_position.get(index), path) for index, item in enumerate(stored)]


def _restore_entries(entry_type: object, stored: RawTable, installed: RawTable, path: tuple[str, ...]) -> RawTable:
    restored = {}
    for key, value in stored.items():
        entry = _restore(entry_type, value, installed.get(key), (*path, key))
        is_users_own = path in _CHECKED_ON_USE and key not in installed and key not in NOTES
        if not is_users_own or _is_valid(entry_type, entry):
            restored[key] = entry
    return restored


def _restore_table(model: type[Table], stored: RawTable, installed: RawTable, path: tuple[str, ...]) -> RawTable:
    fields = {key: model.model_fields[name] for key, name in model.field_names().items()}
    restored = {}
    for key, value in stored.items():
        if key in fields:
            restored[key] = _restore(fields[key].annotation, value, installed.get(key), (*path, key))
        elif model.gathers:
            entry_type = get_args(model.model_fields[model.gathers].annotation)[0]
            if _is_entry(entry_type, value):
                restored[key] = _restore(entry_type, value, installed.get(key), (*path, key))
    for key, field in fields.items():
        # To leave out an optional field is a statement too, so a value that was installed later must not fill it.
        if key not in stored and key in installed and field.is_required():
            restored[key] = installed[key]
    return restored


def _choices(annotation: object) -> list[object]:
    """Return the plain types that an annotation allows."""
    if get_origin(annotation) is Annotated:
        return _choices(get_args(annotation)[0])
    if get_origin(annotation) in (Union, UnionType):
        return [choice for member in get_args(annotation) for choice in _choices(member)]
    return [annotation]


def _has_shape(model: type[Table], stored: RawTable) -> bool:
    """Tell the models of footprints apart. Any other model fits."""
    if "shape" not in model.model_fields:
        return True
    return stored.get("shape") in get_args(model.model_fields["shape"].annotation)


def _is_entry(entry_type: object, value: object) -> bool:
    """Tell a gathered entry, which is a table or a list, from a field that the model has lost."""
    if isinstance(entry_type, type) and issubclass(entry_type, Table):
        return isinstance(value, dict) and any(key in entry_type.field_names() and key not in NOTES for key in value)
    return isinstance(value, list)


def _is_valid(model: Any, entry: object) -> bool:
    if not isinstance(entry, dict):
        return False
    try:
        model.model_validate(locate(entry, ""))
    except ValidationError:
        return False
    return True
