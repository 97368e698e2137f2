"""This module gathers the tracks that a user gives, as files or in a request."""

from collections.abc import Sequence
from pathlib import Path

from routerisk.errors import InputError, field_error
from routerisk.io.text import require_file
from routerisk.io.tracks import Recording, TrackFile, read_sent_tracks, read_tracks
from routerisk.schemas.requests import SentFile, Track

Source = Path | SentFile | Track
"""Tracks come as a file on this machine, as a file in a request, or as coordinates."""


def read_sources(sources: Sequence[Source]) -> list[TrackFile]:
    """Return what each source holds. A file that cannot be read spoils no other: it is given as wholly unread.

    Raises:
        InputError: A file does not exist, or no source can be read.
    """
    if not sources:
        raise field_error("tracks", "give at least one track, or a file of tracks.")
    files: list[TrackFile] = []
    errors = []
    for source in sources:
        if isinstance(source, Path) and not source.is_file():
            require_file(source)
        try:
            files += _read(source)
        except InputError as error:
            errors.append(error)
            files.append(TrackFile(source.name, unread=[str(error)]))
    if len(errors) == len(sources):
        raise errors[0]
    return files


def _read(source: Source) -> list[TrackFile]:
    match source:
        case Path():
            return read_tracks(source)
        case SentFile():
            return read_sent_tracks(source.name, source.data)
        case Track():
            return [TrackFile(source.name, [Recording.of_track(source)])]
