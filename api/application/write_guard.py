"""This module decides whether a request may write. No other site's page can make a browser send one that may."""

from urllib.parse import urlsplit
from wsgiref.types import WSGIEnvironment

from ..guards import is_loopback
from ..server import ServerOptions

WRITE_HEADER = "X-Routerisk-Write"
"""No form can send this header, and a script of another site would need a permission that is never given."""

_WRITE_KEY = "HTTP_" + WRITE_HEADER.upper().replace("-", "_")
_READING_METHODS = ("GET", "HEAD", "OPTIONS")
_READ_ONLY = (
    "Nothing can be changed here, since other machines can reach this application and it has no password. "
    "Whoever runs it can set one, as ROUTERISK_TOKEN."
)
_FROM_ANOTHER_SITE = "Another site's page may not change anything here. Use the application's own page."
_HEADER_MISSING = f"A request that changes something must have the header {WRITE_HEADER}: 1."


def allows_writing(host: str, options: ServerOptions) -> bool:
    """Return whether an application that listens on `host` may write. Behind a proxy, it is not on loopback alone."""
    return bool(options.token) or (is_loopback(host) and not options.hosts)


def reason_to_refuse(environ: WSGIEnvironment, can_write: bool) -> str | None:
    """Return why a request to the application's own calls is refused, or None if it may pass."""
    if environ["REQUEST_METHOD"] in _READING_METHODS:
        return None
    if not can_write:
        return _READ_ONLY
    if not _is_from_own_page_or_a_program(environ):
        return _FROM_ANOTHER_SITE
    if not environ.get(_WRITE_KEY):
        return _HEADER_MISSING
    return None


def _is_from_own_page_or_a_program(environ: WSGIEnvironment) -> bool:
    site = environ.get("HTTP_SEC_FETCH_SITE")
    if site not in (None, "same-origin", "none"):
        return False
    if "HTTP_ORIGIN" not in environ:
        return True
    try:
        origin = urlsplit(str(environ["HTTP_ORIGIN"]).lower())
        host = urlsplit("//" + str(environ.get("HTTP_HOST", "")).lower())
    except ValueError:
        return False
    if not origin.hostname:
        return False
    if site == "same-origin":  # The browser has compared the ports, which a proxy may have dropped from the Host.
        return origin.hostname == host.hostname
    return origin.netloc == host.netloc
