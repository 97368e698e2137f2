"""The example town is put into the folder of studies as if a user had uploaded its files."""

import sys
import tempfile
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path

from routerisk.cli.output import progress_bar
from routerisk.compute.executor import engine_hash
from routerisk.errors import InputError
from routerisk.io.text import read_toml, shipped_folder

from .build_state import read_built_from
from .folder import StudiesFolder, record_of, usual_folder
from .layout import StudyFiles
from .listing import describe
from .record import Record
from .roles import Role
from .uploads import receive
from .worker import build_from


@contextmanager
def folder_with_example() -> Iterator[tuple[StudiesFolder, str]]:
    """Yield the usual folder of studies, and the name of the example town in it.

    If that folder cannot be used, a temporary one serves.
    """
    with ExitStack() as stack:
        try:
            studies = stack.enter_context(StudiesFolder(usual_folder()))
            name = add_example(studies)
        except InputError as error:
            print(f"{error} A temporary folder serves instead, so nothing that you make is kept.", file=sys.stderr)
            scratch = stack.enter_context(tempfile.TemporaryDirectory(ignore_cleanup_errors=True))
            studies = stack.enter_context(StudiesFolder(Path(scratch)))
            name = add_example(studies)
        yield studies, name


def add_example(studies: StudiesFolder) -> str:
    """Make sure that a folder has the example town, as this version builds it, and return its name."""
    source = shipped_folder("networks") / "example-town"
    settings = read_toml(source / "study.toml")
    files = _study_with_credit(studies, settings["credit"])
    if files is None:
        files = studies.create(Record(title=settings["name"], credit=settings["credit"]))
    if not record_of(files).has_network:
        uploads: dict[Role, str] = {
            "flows": settings["flows"],
            "weather": settings["weather"],
            "map": settings["network"]["file"],
        }
        for role, name in uploads.items():
            with (source / name).open("rb") as stream:
                receive(studies, files.name, role, name, stream, (source / name).stat().st_size)
    built_from = read_built_from(files)
    if describe(files, None).state != "ready" or built_from is None or built_from.engine != engine_hash().hex():
        print("Building the example town. The first run also compiles, which takes about a minute.", file=sys.stderr)
        with progress_bar() as progress:
            build_from(files.inputs, record_of(files), files, progress)
    return files.name


def _study_with_credit(studies: StudiesFolder, credit: str) -> StudyFiles | None:
    """Return the example town, which its credit tells even once it is renamed. A copy from a terminal is not it."""
    for name in studies.names():
        files = studies.find(name)
        with suppress(InputError):
            record = files.record()
            if record and record.credit == credit and (read_built_from(files) or not files.study.exists()):
                return files
    return None
