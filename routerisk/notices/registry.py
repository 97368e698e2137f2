"""This module finds every kind of notice that the package declares, since a stored notice has only its code."""

import importlib
import pkgutil
from collections.abc import Mapping
from functools import cache

from routerisk import notices
from routerisk.notices.notice import NoticeType


@cache
def notice_types() -> tuple[NoticeType, ...]:
    """Return every kind of notice that the package declares, in the order of their codes."""
    declared = set()
    for module in pkgutil.iter_modules(notices.__path__, f"{notices.__name__}."):
        members = vars(importlib.import_module(module.name)).values()
        declared |= {member for member in members if isinstance(member, NoticeType)}
    return tuple(sorted(declared, key=lambda notice_type: notice_type.code))


@cache
def types_by_code() -> Mapping[str, NoticeType]:
    """Return every kind of notice by its code."""
    return {notice_type.code: notice_type for notice_type in notice_types()}
