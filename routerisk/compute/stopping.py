"""Long work stops here once nobody waits for it. Each long loop calls `stop_if_abandoned` as it goes."""

from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import TypeVar

_Item = TypeVar("_Item")
_IS_ABANDONED = ContextVar[Callable[[], bool] | None]("is_abandoned", default=None)


class Abandoned(BaseException):
    """Nobody waits for the work any more. Like an interrupt, this passes every handler of ordinary errors."""


@contextmanager
def stopping_when(is_abandoned: Callable[[], bool] | None) -> Iterator[None]:
    """Make this thread's work in the block raise `Abandoned` soon after a function starts to return true."""
    token = _IS_ABANDONED.set(is_abandoned)
    try:
        yield
    finally:
        _IS_ABANDONED.reset(token)


def stop_if_abandoned() -> None:
    """Raise `Abandoned` if nobody waits for this thread's work. Outside `stopping_when` it does nothing."""
    is_abandoned = _IS_ABANDONED.get()
    if is_abandoned and is_abandoned():
        raise Abandoned


def while_wanted(items: Iterable[_Item]) -> Iterator[_Item]:
    """Yield some items, for as long as somebody waits for the work."""
    for item in items:
        stop_if_abandoned()
        yield item
