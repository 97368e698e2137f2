"""The application's own small files are written whole or not at all, and each names its format."""

import os
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import IO, TypeVar

from pydantic import BaseModel, ConfigDict, ValidationError

from routerisk.errors import InputError

_Model = TypeVar("_Model", bound=BaseModel)


class _Versioned(BaseModel):
    model_config = ConfigDict(extra="ignore")

    format: int


@contextmanager
def replacing(path: Path) -> Iterator[IO[bytes]]:
    """Yield a new file, which takes a path's place once it is whole. A link in that place is not followed."""
    path.parent.mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory(prefix=".draft-", dir=path.parent) as scratch:
        draft = Path(scratch) / "draft"
        with draft.open("wb") as file:
            yield file
            file.flush()
            os.fsync(file.fileno())
        draft.replace(path)


def write_bytes(path: Path, content: bytes) -> None:
    """Replace a file's content, unless it is that already."""
    if path.is_file() and not path.is_symlink() and path.read_bytes() == content:
        return
    with replacing(path) as file:
        file.write(content)


def write_model(path: Path, model: BaseModel) -> None:
    """Replace a file's content with a model's, as JSON."""
    write_bytes(path, model.model_dump_json(indent=1).encode())


def read_model(path: Path, model: type[_Model], latest_format: int) -> _Model | None:
    """Return the content of a file, or None if there is no such file.

    Raises:
        InputError: The file is damaged, or of a later format.
    """
    try:
        content = path.read_bytes()
    except FileNotFoundError:
        return None
    try:
        if _Versioned.model_validate_json(content).format > latest_format:
            raise InputError(f"{path.name} is from a later version of routerisk. Upgrade routerisk to open it.")
        return model.model_validate_json(content)
    except ValidationError:
        raise InputError(f"{path.name} is damaged. Restore it from a copy, or delete it.") from None
