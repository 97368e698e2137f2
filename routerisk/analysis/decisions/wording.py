"""This module words a decision's change in risk, and what each credible table of accident rates makes of it."""

from collections.abc import Mapping

from routerisk.notices import Notice
from routerisk.notices.decisions import DECISION_DISPUTED
from routerisk.routing.comparison import ABOUT_THE_SAME, changes_by_table, firmness_of, table_title
from routerisk.wording import percentage

SAME_WITHIN = 1e-6
"""Two figures that differ by less than this share are the same."""


def tables_in_words(reductions: Mapping[str, float]) -> list[str]:
    """Return the sentences that follow one on the change in expected fatalities by the study's own table.

    `reductions` is the share that is saved by each table, the study's own first. With one table, or with no change by
    any, there is nothing to add.
    """
    if len(reductions) < 2 or all(abs(reduction) < SAME_WITHIN for reduction in reductions.values()):
        return []
    own, *others = reductions
    sentences = [f"That is by {table_title(own)}."]
    sentences += [f"By {table_title(name)}, they {_change(reductions[name])}." for name in others]
    if _disagree(reductions):
        sentences.append("The tables disagree, and nobody knows which fits these roads, so do not count on either.")
    elif firmness_of(reductions) == "firm":
        sentences.append("So the gain is firm.")
    return sentences


def disagreement_notices(reductions: Mapping[str, float]) -> list[Notice]:
    """Return a caution if the tables of rates disagree on which way the risk moves."""
    if not _disagree(reductions):
        return []
    return [DECISION_DISPUTED(changes=changes_by_table(reductions))]


def _disagree(reductions: Mapping[str, float]) -> bool:
    """Return whether one table finds a notable fall, or a notable rise, and another does not."""
    falls = {reduction >= ABOUT_THE_SAME for reduction in reductions.values()}
    rises = {reduction <= -ABOUT_THE_SAME for reduction in reductions.values()}
    return len(falls) > 1 or len(rises) > 1


def _change(reduction: float) -> str:
    if abs(reduction) < SAME_WITHIN:
        return "stay the same"
    if reduction > 0:
        return f"fall by {percentage(reduction)}"
    return f"rise by {percentage(-reduction)}"
