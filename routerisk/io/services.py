"""This module talks to OpenStreetMap's public services within their usage policies.

It names the program in each request, waits when a server is busy, and keeps what it has downloaded.
"""

import hashlib
import logging
import os
import tempfile
import time
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import TypeVar

import platformdirs
import requests

from routerisk.compute.arrays import Progress
from routerisk.errors import InputError
from routerisk.version import VERSION

USE_AN_EXTRACT = "Download an extract instead, such as from download.geofabrik.de, and build from its .osm.pbf file."

_LOG = logging.getLogger(__name__)
_MOST_TRIES = 4
_FIRST_PAUSE_S = 30
_LONGEST_PAUSE_S = 300
_BUSY_STATUSES = (429, 502, 503, 504)
_Result = TypeVar("_Result")


@dataclass(frozen=True)
class Service:
    """A service has a public server, and an environment variable that can name another."""

    name: str
    public_url: str
    url_variable: str

    @property
    def url(self) -> str:
        """This is the address of the server to ask, with no slash at its end."""
        return os.environ.get(self.url_variable, self.public_url).rstrip("/")


NOMINATIM = Service(
    name="Nominatim", public_url="https://nominatim.openstreetmap.org", url_variable="ROUTERISK_NOMINATIM_URL"
)
OVERPASS = Service(name="Overpass", public_url="https://overpass-api.de/api", url_variable="ROUTERISK_OVERPASS_URL")


class TryLaterError(Exception):
    """A request failed in a way that may pass. `pause_s` is how long the server asks to be left alone."""

    def __init__(self, reason: str, pause_s: float = 0) -> None:
        super().__init__(reason)
        self.pause_s = pause_s


def user_agent() -> str:
    """Return the program's name and version, with the contact that ROUTERISK_CONTACT gives."""
    contact = os.environ.get("ROUTERISK_CONTACT", "").encode("ascii", "ignore").decode().strip()
    if contact:
        return f"routerisk/{VERSION} ({contact})"
    return f"routerisk/{VERSION}"


def require_success(reply: requests.Response) -> None:
    """Raise `TryLaterError` if a reply says that the server is busy, and `InputError` if it is a refusal."""
    status = reply.status_code
    if status in _BUSY_STATUSES:
        retry_after = reply.headers.get("Retry-After", "")
        pause_s = int(retry_after) if retry_after.isdecimal() else 0
        raise TryLaterError(f"it is busy (status {status})", pause_s)
    if status >= 400:
        raise InputError(f"{reply.url.partition('?')[0]} refused, with status {status}. {USE_AN_EXTRACT}")


def with_retries(service: Service, request: Callable[[], _Result], progress: Progress) -> _Result:
    """Return the result of a request. While it fails in a way that may pass, try it again after growing pauses."""
    attempt = 1
    while True:
        pause_s: float = _FIRST_PAUSE_S * attempt
        try:
            return request()
        except TryLaterError as error:
            reason = str(error)
            pause_s = max(error.pause_s, pause_s)
        except (requests.ReadTimeout, requests.exceptions.ChunkedEncodingError):
            reason = "its reply broke off"
        except requests.RequestException:
            raise InputError(f"{service.url} cannot be reached. Check the network. {USE_AN_EXTRACT}") from None
        if attempt == _MOST_TRIES or pause_s > _LONGEST_PAUSE_S:
            raise InputError(f"{service.url} failed on try {attempt}: {reason}. Try again later. {USE_AN_EXTRACT}")
        _LOG.info("%s failed on try %d: %s.", service.name, attempt, reason)
        progress(f"Waiting {pause_s:.0f} s for {service.name}, as {reason}", 0)
        time.sleep(pause_s)
        attempt += 1


def cached_file(key: str, suffix: str, refresh: bool, write: Callable[[Path], None]) -> Path:
    """Return the cache's file for a key, and have it written first if it is missing.

    Args:
        key: The text that identifies the content.
        suffix: The ending of the file's name.
        refresh: Whether the file is written again even if it exists.
        write: A function that writes a draft, in a scratch folder. Only a whole draft takes the file's place.
    """
    folder = Path(os.environ.get("ROUTERISK_CACHE") or platformdirs.user_cache_dir("routerisk"))
    file = folder / (hashlib.sha256(key.encode()).hexdigest()[:24] + suffix)
    if file.exists() and not refresh:
        _LOG.debug("Using the cached download %s.", file)
        return file
    try:
        folder.mkdir(parents=True, exist_ok=True)
        with tempfile.TemporaryDirectory(dir=folder) as scratch:
            draft = Path(scratch) / file.name
            write(draft)
            draft.replace(file)
    except OSError as error:
        raise InputError(
            f"{folder} cannot be written: {error.strerror}. Set ROUTERISK_CACHE to another folder."
        ) from None
    return file
