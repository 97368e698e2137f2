"""The workspace joins the folder of studies with what only a running application has: its builds and open studies."""

from contextlib import suppress

from routerisk.errors import InputError
from routerisk.storage.data import StudyData

from .builds import Builds
from .folder import StudiesFolder
from .known_map import KnownMap, UploadedMaps, map_of_study
from .layout import StudyFiles
from .listing import StudyEntry, describe
from .open_studies import OpenStudies
from .record import Record

_NETWORK_INPUTS = {"map", "roads", "place"}


class Workspace:
    """This is all that the application's calls work on.

    Attributes:
        studies: The folder of studies.
        can_write: Whether anything may be changed.
        example: The study whose calls are also served at the root, or None.
        builds: The builds that run.
        open: The studies that are open.
    """

    def __init__(self, studies: StudiesFolder, can_write: bool, example: str | None = None) -> None:
        self.studies = studies
        self.can_write = can_write
        self.example = example
        self.builds = Builds()
        self.open = OpenStudies(can_write)
        self._uploaded_maps = UploadedMaps()

    def entry(self, files: StudyFiles) -> StudyEntry:
        """Return a study's entry in the list."""
        return describe(files, self.builds.state(files))

    def data(self, files: StudyFiles) -> StudyData:
        """Return what a study holds, or raise InputError if it is not built or is damaged."""
        return self.open.get(files).engine.data

    def data_if_built(self, files: StudyFiles) -> StudyData | None:
        """Return what a study holds, or None unless it is built on a map and whole."""
        with suppress(InputError):
            data = self.data(files)
            if data.has_geometry:
                return data
        return None

    def known_map(self, files: StudyFiles, record: Record) -> KnownMap | None:
        """Return the map that a study's next build will have, if that can be had without building."""
        if _NETWORK_INPUTS.isdisjoint(self.entry(files).behind):
            data = self.data_if_built(files)
            if data:
                return map_of_study(data)
        return self._uploaded_maps.read(files, record)
