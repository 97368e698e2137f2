"""These models say which criteria an answer's verdicts are by, and put those verdicts in plain words."""

from collections.abc import Mapping
from typing import Literal, TypeVar

from pydantic import Field

from routerisk.schemas.base import Answer, Result

Verdict = Literal["acceptable", "alarp", "intolerable"]
RiskKind = Literal["individual", "societal"]
ChosenBy = Literal["user", "country", "default"]

_IN_WORDS: dict[Verdict, str] = {
    "acceptable": "acceptable",
    "alarp": "tolerable only if it is reduced as far as is reasonably practicable (ALARP)",
    "intolerable": "intolerable",
}
_IN_BRIEF: dict[Verdict, str] = {"acceptable": "acceptable", "alarp": "ALARP", "intolerable": "intolerable"}
_FOREIGN = "a foreign yardstick"


def set_label(name: str) -> str:
    """Return the name of a criteria set as a table shows it, such as "United Kingdom"."""
    return name.replace("-", " ").title()


class CriteriaTitle(Result):
    """This names a set of criteria, with what must be said beside its verdicts."""

    name: str = Field(description="This is the set's key among an answer's verdicts.")
    title: str = Field(description="This names the set within a sentence, as in `the Dutch criteria`.")
    individual_note: str | None = Field(None, description="This goes beside each verdict on individual risk.")
    societal_note: str | None = Field(None, description="This goes beside each verdict on societal risk.")

    def note_on(self, risk: RiskKind) -> str | None:
        """Return what must be said beside a verdict on one kind of risk, if anything."""
        if risk == "individual":
            return self.individual_note
        return self.societal_note


class JudgedBy(CriteriaTitle):
    """These are the criteria that an answer is judged by, and the reason for that choice."""

    chosen_by: ChosenBy
    foreign: bool = Field(description="This is true if the criteria are not those of the country that is judged.")
    explanation: str = Field(description="This says in whole sentences why these criteria are used.")
    others: list[CriteriaTitle] = Field(default_factory=list, description="These give verdicts for comparison.")

    def sentence(self, verdict: Verdict, risk: RiskKind, subject: str | None = None) -> str:
        """Return a verdict as a whole sentence for a lay reader. The `subject` says which risk is meant."""
        subject = subject or f"the {risk} risk"
        return f"By {self.title_with_caveat}, {subject} is {_IN_WORDS[verdict]}.{self.caveat_on(risk)}"

    @property
    def title_with_caveat(self) -> str:
        """This is the set's title, with a clause after it if the set is foreign."""
        if self.foreign:
            return f"{self.title}, which are {_FOREIGN} here"
        return self.title

    def caveat_on(self, risk: RiskKind) -> str:
        """Return the sentence that must follow a verdict on one kind of risk, with a space before it, if any."""
        note = self.note_on(risk)
        if note:
            return f" That limit is {note}."
        return ""

    def label(self, risk: RiskKind, name: str | None = None) -> str:
        """Return a set's name with its caveats, for a heading or a key. With no `name`, it is the chosen set's."""
        name = name or self.name
        caveats = []
        if name == self.name and self.foreign:
            caveats.append(_FOREIGN)
        for criteria in (self, *self.others):
            note = criteria.note_on(risk)
            if criteria.name == name and note:
                caveats.append(note)
        if not caveats:
            return set_label(name)
        return f"{set_label(name)} ({'; '.join(caveats)})"

    def in_brief(self, verdicts: Mapping[str, Verdict], risk: RiskKind) -> str:
        """Return the chosen set's verdict for a table, as in "Sweden (a foreign yardstick): ALARP", or else nothing."""
        if self.name not in verdicts:
            return ""
        return f"{self.label(risk)}: {_IN_BRIEF[verdicts[self.name]]}"


class JudgedAnswer(Answer):
    """This is an answer that holds verdicts."""

    judged_by: JudgedBy | None = Field(
        None, description="Of the verdicts, those by this set count. It is null for a link table, which has none."
    )


Judged = TypeVar("Judged", bound=JudgedAnswer)
