"""The one exception tree. A message names the file, the place and the cure."""

from collections.abc import Iterable, Sequence
from difflib import get_close_matches

MORE_FILES = "Raise the limit, as with: ulimit -n 4096."


class RouteRiskError(Exception):
    """Anything that routerisk refuses. `code` is the HTTP answer's, `exit_status` the command's."""

    code = "invalid_request"
    http_status = 400
    exit_status = 2


class InputError(RouteRiskError):
    """A file or a request that cannot be used as it is."""


class NotFoundError(InputError):
    """The study holds nothing with that id or name."""

    code = "not_found"
    http_status = 404


class OffNetworkError(InputError):
    """A point or a track that lies too far from every road."""

    code = "off_network"
    http_status = 422


class NoRouteError(RouteRiskError):
    """No legal route exists. `bans` describes those in the way."""

    code = "no_route"
    http_status = 422
    exit_status = 3

    def __init__(self, message: str, bans: Sequence[str] = ()) -> None:
        super().__init__(message)
        self.bans = list(bans)


def did_you_mean(word: str, choices: Iterable[str]) -> str:
    """A sentence naming the choice nearest to a mistyped word, with a leading space; empty if none is near."""
    by_folded = {choice.casefold(): choice for choice in choices}
    nearest = get_close_matches(word.casefold(), by_folded, n=1)
    return f' Did you mean "{by_folded[nearest[0]]}"?' if nearest else ""
