"""Most requests name a load that an earlier one did, so each is worked out once for a study's numbers."""

from collections.abc import Sequence
from weakref import WeakKeyDictionary

from routerisk.parameters import Parameters
from routerisk.regulations.cargo import Load, resolve_load
from routerisk.routing.search.router import LruCache
from routerisk.schemas.requests import LoadItem

_LOAD_BYTES = 10_000
_BY_PARAMETERS = WeakKeyDictionary[Parameters, LruCache[Load]]()


def load_of(items: Sequence[LoadItem], parameters: Parameters, by_road: bool = True) -> Load:
    """Return what `resolve_load` does. Other requests may get the very same load, so it must not be changed."""
    if parameters not in _BY_PARAMETERS:
        _BY_PARAMETERS[parameters] = LruCache(_LOAD_BYTES)
    key = (by_road, *(item.model_dump_json(exclude_unset=True) for item in items))
    return _BY_PARAMETERS[parameters](key, lambda: resolve_load(list(items), parameters, by_road))
