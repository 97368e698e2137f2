"""Sites, rounds and decisions are saved by name beside a study. Each keeps its request, and the page's view of it."""

import hashlib
from collections.abc import Callable
from datetime import datetime
from pathlib import Path
from typing import Literal

from pydantic import Field, JsonValue

from routerisk.errors import InputError, NotFoundError
from routerisk.io.spelling import folded
from routerisk.schemas.base import Request, Result
from routerisk.schemas.best_hour import BestHourRequest
from routerisk.schemas.changes import RecommendRequest, WhatIfRequest
from routerisk.schemas.requests import CompareRequest, RouteRequest, ScoreRequest
from routerisk.schemas.rounds import RoundRequest
from routerisk.schemas.site import Site
from routerisk.schemas.tunnels import TunnelRequest
from routerisk.storage.data import StudyData

from .build_state import now
from .disk import read_model, write_model
from .layout import StudyFiles
from .pinned_segments import PinnedSegment, find_again, pin, segment_ids_in, with_new_ids
from .record import Title
from .refusals import ConflictError

Kind = Literal["site", "round", "whatif", "recommendation", "tunnel", "route", "best-hour", "modes", "tracks"]

_FORMAT = 1
_FOLDER = "saved"
_MOST_SAVED = 1000
_REQUEST_AND_CALL: dict[Kind, tuple[type[Request], str]] = {
    "site": (Site, "sites"),
    "round": (RoundRequest, "rounds"),
    "whatif": (WhatIfRequest, "whatifs"),
    "recommendation": (RecommendRequest, "recommendations"),
    "tunnel": (TunnelRequest, "tunnels"),
    "route": (RouteRequest, "routes"),
    "best-hour": (BestHourRequest, "best-hour"),
    "modes": (CompareRequest, "modes"),
    "tracks": (ScoreRequest, "scores"),
}


class SaveRequest(Request):
    """This request saves a question about a study under a name."""

    kind: Kind
    title: Title
    request: dict[str, JsonValue] = Field(description="This is the body that the study's call of that kind takes.")
    view: JsonValue = Field(None, description="The page keeps here whatever it needs to show it again.")
    replace: bool = Field(False, description="Without this, a name that is taken is refused.")


class SavedEntry(Result):
    """This names something that was saved."""

    format: int = _FORMAT
    id: str
    kind: Kind
    title: str
    call: str = Field(description="The request is posted to this call of the study.")
    saved_at: datetime
    study_checksum: int | None = Field(description="This is the checksum of the build that it was saved with.")
    rebuilt_since: bool = Field(False, description="If this is true, its figures may differ from those of that day.")


class Saved(SavedEntry):
    """This is something that was saved, whole."""

    request: dict[str, JsonValue]
    view: JsonValue
    pinned_segments: list[PinnedSegment] = Field(
        default_factory=list, description="These are the segments that the request named by id when it was saved."
    )
    new_segment_ids: dict[int, int] = Field(
        default_factory=dict, description="After a rebuild, the request has these ids. The view has the old ones."
    )


class SavedList(Result):
    """This is all that is saved about a study, the latest first."""

    saved: list[SavedEntry]
    unreadable: list[str] = Field(description="These sentences say why some files cannot be opened.")


def save(files: StudyFiles, body: SaveRequest, checksum: int | None, open_study: Callable[[], StudyData]) -> Saved:
    """Save a request that the study's service would take. The caller holds the study's lock."""
    model, call = _REQUEST_AND_CALL[body.kind]
    model.checked(body.request)
    pinned = [pin(segment_id, open_study()) for segment_id in dict.fromkeys(segment_ids_in(body.request))]
    saved_id = hashlib.sha256(f"{body.kind} {folded(body.title)}".encode()).hexdigest()[:16]
    path = _path(files, saved_id)
    if path.exists() and not body.replace:
        raise ConflictError(f'"{body.title}" is saved already. Replace it, or choose another name.')
    if not path.exists() and len(list(path.parent.glob("*.json"))) >= _MOST_SAVED:
        raise ConflictError(f"A study keeps {_MOST_SAVED:,} saved things. Delete some first.")
    saved = Saved(
        id=saved_id,
        kind=body.kind,
        title=body.title,
        call=call,
        saved_at=now(),
        study_checksum=checksum,
        request=body.request,
        view=body.view,
        pinned_segments=pinned,
    )
    write_model(path, saved)
    return saved


def list_saved(files: StudyFiles, checksum: int | None) -> SavedList:
    """Return all that is saved about a study, whose build now has this checksum."""
    answer = SavedList(saved=[], unreadable=[])
    for path in sorted(files.own(_FOLDER).glob("*.json")):
        try:
            entry = read_model(_path(files, path.stem), SavedEntry, _FORMAT)
        except InputError as error:
            answer.unreadable.append(str(error))
            continue
        if entry:
            entry.rebuilt_since = entry.study_checksum != checksum
            answer.saved.append(entry)
    answer.saved.sort(key=lambda entry: entry.saved_at, reverse=True)
    return answer


def open_saved(files: StudyFiles, saved_id: str, checksum: int | None, open_study: Callable[[], StudyData]) -> Saved:
    """Return one thing that is saved about a study, whose build now has this checksum."""
    saved = read_model(_path(files, saved_id), Saved, _FORMAT)
    if saved is None:
        raise NotFoundError("That is no longer saved. It may have been deleted in another tab.")
    saved.rebuilt_since = saved.study_checksum != checksum
    if saved.rebuilt_since and saved.pinned_segments:
        saved.new_segment_ids = {pinned.id: find_again(pinned, open_study()) for pinned in saved.pinned_segments}
        saved.request = {key: with_new_ids(part, saved.new_segment_ids) for key, part in saved.request.items()}
    return saved


def delete_saved(files: StudyFiles, saved_id: str) -> None:
    """Delete one thing that is saved about a study, if it is there."""
    _path(files, saved_id).unlink(missing_ok=True)


def _path(files: StudyFiles, saved_id: str) -> Path:
    return files.own(_FOLDER, f"{saved_id}.json")
