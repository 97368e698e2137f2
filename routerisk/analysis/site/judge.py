"""Any layout of a site is judged here: by its individual risk, its own societal risk and its worst kilometre."""

from collections.abc import Sequence
from typing import NamedTuple

from routerisk.analysis.site.evaluation import Evaluator, SiteRisks
from routerisk.analysis.site.kilometres import SiteKilometres
from routerisk.analysis.site.measures import SiteLayout
from routerisk.analysis.site.societal import societal_verdict
from routerisk.analysis.site.sources import Source
from routerisk.risk.acceptance import gravest, verdict_on
from routerisk.schemas.assessment import AppliedCriteria, Finding, SourceFinding
from routerisk.schemas.site_plan import WorstKilometre


class Judgement(NamedTuple):
    """This is a site in one layout.

    Attributes:
        risks: Its risks.
        finding: The verdicts on them.
        kilometre_fatalities: The expected fatalities a year on the kilometre that is the worst before any measure.
    """

    risks: SiteRisks
    finding: Finding
    kilometre_fatalities: float | None


class Judge:
    """This judges one site in any layout.

    Attributes:
        evaluator: What computes the site's risks.
        kilometres: The kilometres that pass the site, if it lies in a study.
        as_drawn: The site with no measure.
    """

    def __init__(
        self,
        name: str,
        evaluator: Evaluator,
        risks: SiteRisks,
        criteria: AppliedCriteria,
        main_source: Source,
        kilometres: SiteKilometres | None,
    ) -> None:
        self.evaluator = evaluator
        self.kilometres = kilometres
        self._criteria = criteria
        self._main_source = main_source
        self.as_drawn = self._judge_risks(name, risks)

    def judge(self, name: str, layout: SiteLayout) -> Judgement:
        """Return the site's risks in a layout, and the finding on them."""
        risks = self.as_drawn.risks
        if layout is not risks.layout:
            risks = self.evaluator.risks(layout)
        return self._judge_risks(name, risks)

    def source_finding(self, source: Source) -> SourceFinding:
        """Return the finding for one source alone, with no measure."""
        risks = self.as_drawn.risks.from_source(source)
        finding = self.evaluator.finding(source.name, risks, self._criteria, source, alone=True)
        if self.kilometres and source in self.kilometres.as_drawn:
            _add_kilometre(finding, self.kilometres.worst({source: self.kilometres.as_drawn[source]}))
        return SourceFinding(**dict(finding), mode=source.mode, frequencies=source.frequencies)

    def may_be_acceptable(self, layout: SiteLayout, weightiest: Sequence[Source]) -> bool:
        """Return False if a quick look shows that a layout is not acceptable.

        The look takes the societal risk of only the `weightiest` sources, and the individual risk at only some places.
        """
        evaluator = self.evaluator
        if self.as_drawn.finding.individual_risk.verdict != "acceptable":
            highest = evaluator.risks_for_highest(layout, accidents=[]).total_individual.max()
            if verdict_on(highest, self._criteria.individual) != "acceptable":
                return False
        if self.kilometres and self.kilometres.verdict(self.kilometres.after(layout)) != "acceptable":
            return False
        return societal_verdict(evaluator.accidents(layout, weightiest), self._criteria) in ("acceptable", None)

    def is_acceptable(self, layout: SiteLayout) -> bool:
        """Return whether a layout is acceptable."""
        evaluator = self.evaluator
        accidents = evaluator.accidents(layout, evaluator.sources)
        if societal_verdict(accidents, self._criteria) not in ("acceptable", None):
            return False
        if self.kilometres and self.kilometres.verdict(self.kilometres.after(layout)) != "acceptable":
            return False
        highest = evaluator.with_accidents(layout, accidents).total_individual.max()
        return verdict_on(highest, self._criteria.individual) == "acceptable"

    def _judge_risks(self, name: str, risks: SiteRisks) -> Judgement:
        finding = self.evaluator.finding(name, risks, self._criteria, self._main_source)
        if self.kilometres is None:
            return Judgement(risks, finding, kilometre_fatalities=None)
        after = self.kilometres.after(risks.layout)
        _add_kilometre(finding, self.kilometres.worst(after))
        return Judgement(risks, finding, self.kilometres.fatalities_on_first_worst(after))


def _add_kilometre(finding: Finding, kilometre: WorstKilometre) -> None:
    finding.worst_kilometre = kilometre
    finding.verdict = gravest([finding.verdict, kilometre.after.verdict])
