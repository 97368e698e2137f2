"""Notices say what may make an answer wrong or incomplete.

Every kind of notice is declared in a module of this package, by topic. Code reads a notice's `code`, never its words.
"""

from routerisk.cures import Cure, Interface
from routerisk.notices.notice import Level, Notice, NoticeType, Topic, gravest_first

__all__ = ["Cure", "Interface", "Level", "Notice", "NoticeType", "Topic", "gravest_first"]
