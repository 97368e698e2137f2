"""A whole study is downloaded as one archive. Unpacked into a folder of studies, it is that study again."""

import tempfile
import zipfile
from collections.abc import Iterator
from pathlib import Path
from typing import IO

from .layout import BUILD, StudyFiles
from .refusals import ConflictError


def write_archive(files: StudyFiles, scratch: Path) -> IO[bytes]:
    """Return a nameless file that holds a study, its inputs and all that is saved about it."""
    archive = tempfile.TemporaryFile(dir=scratch)  # noqa: SIM115 (The response closes it once it is sent.)
    try:
        before = _contents(files)
        with zipfile.ZipFile(archive, "w", zipfile.ZIP_DEFLATED, compresslevel=1, strict_timestamps=False) as packed:
            for path in before:
                packed.write(path, path.relative_to(files.root))
        if _contents(files) != before:
            raise FileNotFoundError
    except FileNotFoundError:
        archive.close()
        raise ConflictError("The study changed while it was being packed. Download it again.") from None
    except BaseException:
        archive.close()
        raise
    archive.seek(0)
    return archive


def _contents(files: StudyFiles) -> dict[Path, int]:
    """Return the files to pack, each with the time at which it last changed."""
    paths = [*_plain_files(files.study), *_plain_files(files.inputs, but=files.own(BUILD))]
    return {path: path.stat().st_mtime_ns for path in paths}


def _plain_files(folder: Path, but: Path | None = None) -> Iterator[Path]:
    """Yield the files under a folder, without links, hidden files and the folder `but`."""
    for path in sorted(folder.glob("*")):
        if path.is_symlink() or path.name.startswith(".") or path == but:
            continue
        if path.is_dir():
            yield from _plain_files(path)
        elif path.is_file():
            yield path
