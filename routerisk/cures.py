"""The cure for a notice or an error, in the terms of each interface."""

from dataclasses import dataclass
from typing import Literal

Interface = Literal["plain", "command_line", "python", "application"]
"""Where a text is shown.

A served study, reports and exported files take the plain wording. The application can also change a study's inputs.
"""


@dataclass(frozen=True)
class Cure:
    """What to do about a problem, in whole sentences. `plain` names no flag and no keyword."""

    plain: str
    command_line: str | None = None
    python: str | None = None
    application: str | None = None

    def worded_for(self, interface: Interface) -> str:
        """Return the cure in an interface's own terms, or in plain words if it has none for that interface."""
        wordings = {
            "plain": self.plain,
            "command_line": self.command_line,
            "python": self.python,
            "application": self.application,
        }
        return wordings[interface] or self.plain
