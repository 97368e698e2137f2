"""This is the report on what some changes would do to a study's risk."""

import textwrap

from routerisk.report.html.document import PageOne
from routerisk.report.html.findings import Findings
from routerisk.report.html.kinds import decisions
from routerisk.report.text.blocks import continuing
from routerisk.report.text.decisions import what_if_results
from routerisk.schemas.decisions import WhatIf
from routerisk.storage.data import StudyData
from routerisk.wording import counted

_MOST_CHANGES = 4
_LONGEST_CHANGE = 130


def what_if_findings(study: StudyData, answer: WhatIf) -> Findings:
    """Return the findings of a what-if."""
    page_one = PageOne(
        about=(
            f"This report asks what would become of the risk from dangerous goods after "
            f"{_changes(answer)}. {decisions.whose_risk(answer)}"
        ),
        headline=_headline(answer),
        finding=decisions.consequences(answer),
        sureness=decisions.sureness(study, answer),
        actions=[_advice(answer), *decisions.further_actions(study, answer)],
        picture=decisions.overview(study, answer, "losers", "difference"),
    )
    return decisions.decision_findings(study, answer, "What if?", page_one, list(what_if_results(answer)))


def _headline(answer: WhatIf) -> str:
    if answer.risk_reduction and decisions.is_unchanged(answer):
        return "In all, the risk of deaths stays about the same."
    return f"In all, the risk of deaths {decisions.change_in_risk(answer)}."


def _changes(answer: WhatIf) -> str:
    shown = answer.changes[:_MOST_CHANGES]
    changes = [textwrap.shorten(continuing(change.description), _LONGEST_CHANGE, placeholder=" …") for change in shown]
    if len(answer.changes) > len(shown):
        changes.append(f"and {len(answer.changes) - len(shown):,} more")
    return f"{counted(len(answer.changes), 'change')}: {'; '.join(changes)}"


def _advice(answer: WhatIf) -> str:
    if answer.firmness == "disputed":
        return "Do not count on a gain in safety. Get accident counts for these roads before deciding on that ground."
    if decisions.is_unchanged(answer):
        return "Decide on other grounds: the risk in all speaks neither for nor against it."
    if decisions.is_firm_gain(answer):
        return "Count the lower risk in favour of going ahead."
    if (answer.risk_reduction or 0) > 0:
        return "Count the lower risk in its favour only with care, since it does not hold in every recalculation."
    advice = "Do not go ahead for safety's sake. If it is wanted on other grounds, weigh them against the added risk"
    rising = [piece for piece in answer.difference if piece.after > piece.before]
    if rising:
        return f"{advice}, which is greatest on {rising[0].name}."
    return f"{advice}."
