"""The acceptance criteria that a site is held to are chosen here, and scaled to the site."""

from __future__ import annotations

from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING

from routerisk.analysis.site.frontage import Frontage, frontage_on
from routerisk.analysis.site.inputs import SiteFiles
from routerisk.analysis.site.population import SitePopulation, rectangle_length_m
from routerisk.analysis.site.sources import Source
from routerisk.errors import InputError, did_you_mean
from routerisk.notices import Notice
from routerisk.notices.criteria import SITE_CRITERIA_NOT_NAMED
from routerisk.parameters import Parameters
from routerisk.parameters.notes import NOTES, RawTable, without_notes
from routerisk.regulations.criteria import ChosenCriteria, choose_criteria, with_installed_sets, with_named_set
from routerisk.schemas.assessment import AppliedCriteria, CriteriaLine
from routerisk.schemas.criteria import JudgedBy, set_label
from routerisk.schemas.site import AcceptanceLines, IndividualLines, Line, Site

if TYPE_CHECKING:
    from routerisk.parameters.acceptance import CriteriaSet, RiktsamZone

_SET_OF_RIKTSAM = "sweden"


@dataclass(frozen=True, eq=False)
class SiteCriteria:
    """These are the criteria that a site is held to, before they are scaled to it.

    Attributes:
        name: What the answer calls them.
        lines: Their lines.
        judged_by: Their title and caveats, and the reason for the choice.
        notices: What a reader must know of them.
        assumptions: Why any of their lines is assumed.
        rules_name: The set whose planning rules go with them, if they are no set of acceptance.toml themselves.
    """

    name: str
    lines: AcceptanceLines
    judged_by: JudgedBy
    notices: list[Notice] = field(default_factory=list)
    assumptions: list[str] = field(default_factory=list)
    rules_name: str | None = None

    def with_standard_value(self) -> SiteCriteria:
        """Return these criteria for buildings whose individual limit does not bind, but must be taken into account."""
        individual = IndividualLines(
            lines=[Line(limit=line.limit, above="alarp") for line in self.lines.individual.lines]
        )
        note = "a standard value for this class of building, from which a plan may depart with reasons"
        return replace(
            self,
            lines=self.lines.model_copy(update={"individual": individual}),
            judged_by=self.judged_by.model_copy(update={"individual_note": note}),
        )


def applied_criteria(
    site: Site, chosen: SiteCriteria, population: SitePopulation, main_source: Source
) -> AppliedCriteria:
    """Return the site's criteria. Societal lines that are for a km with both sides are scaled to its frontage."""
    lines = chosen.lines
    if site.areas is None:
        # The outdoor rectangle comes last, and it is the one that counts if there are two.
        frontage = Frontage(rectangle_length_m(population.shapes[-1]), sides=1)
    else:
        frontage = frontage_on(population.plot, main_source)
    criteria = AppliedCriteria(
        name=chosen.name,
        individual=[CriteriaLine(limit=line.limit, above=line.above) for line in lines.individual.lines],
        societal=[],
        slope=None,
        from_fatalities=None,
        scale=1,
        length_m=site.length_m or frontage.length_m,
        sides=site.sides or frontage.sides,
        under_one_death=site.under_one_death,
    )
    if lines.societal:
        if lines.societal.per_km:
            criteria.scale = criteria.length_m / 1000 * criteria.sides / 2
        criteria.societal = [
            CriteriaLine(limit=line.limit * criteria.scale, above=line.above) for line in lines.societal.lines
        ]
        criteria.slope = lines.societal.slope
        criteria.from_fatalities = float(lines.societal.from_fatalities)
    return criteria


def site_criteria(
    site: Site, files: SiteFiles, parameters: Parameters, country: str | None, is_in_study: bool
) -> SiteCriteria:
    """Return the criteria that a site names, or else those of its study. A site with neither takes the Swedish ones."""
    parameters = with_installed_sets(parameters)
    choice = site.criteria
    if "criteria" not in site.model_fields_set and is_in_study:
        return _from_set(choose_criteria(with_named_set(parameters, None), country))
    if not isinstance(choice, str):
        return _own_criteria("your own", choice)
    if choice == "riktsam":
        return _riktsam_criteria(site.land_use or "", parameters, country)
    if choice in parameters.acceptance:
        criteria = _from_set(choose_criteria(parameters, country, choice))
        if "criteria" in site.model_fields_set:
            return criteria
        return _as_default(criteria, is_at_home=country in parameters.acceptance[choice].countries)
    if choice.endswith(".toml"):
        return _own_criteria(choice, files.table(choice, "criteria"))
    known = [*parameters.acceptance, "riktsam"]
    hint = did_you_mean(choice, known)
    raise InputError(f'criteria: "{choice}" is unknown.{hint} Give {", ".join(known)} or a TOML file.')


def _from_set(chosen: ChosenCriteria) -> SiteCriteria:
    return SiteCriteria(
        name=set_label(chosen.judged_by.name),
        lines=AcceptanceLines.checked(_as_written(chosen.lines), "criteria."),
        judged_by=chosen.judged_by,
        notices=chosen.notices,
        assumptions=chosen.lines.assumptions(),
    )


def _as_default(criteria: SiteCriteria, is_at_home: bool) -> SiteCriteria:
    """Return criteria that a site outside any study takes because it names none."""
    title = criteria.judged_by.title
    explanation = f"The site names no criteria, so the verdicts are by {title}."
    notices = []
    if not is_at_home:
        explanation += " Outside their own country those are a foreign yardstick."
        notices.append(SITE_CRITERIA_NOT_NAMED(explanation=explanation))
    update = {"chosen_by": "default", "foreign": not is_at_home, "explanation": explanation}
    return replace(criteria, judged_by=criteria.judged_by.model_copy(update=update), notices=notices)


def _own_criteria(name: str, table: RawTable) -> SiteCriteria:
    title = "your own criteria"
    judged_by = JudgedBy(
        name="your own", title=title, chosen_by="user", foreign=False, explanation=f"The verdicts are by {title}."
    )
    return SiteCriteria(name=name, lines=AcceptanceLines.checked(_only_lines(table), "criteria."), judged_by=judged_by)


def _riktsam_criteria(land_use: str, parameters: Parameters, country: str | None) -> SiteCriteria:
    """Return the criteria of a RIKTSAM zone, which are Swedish, and so go with Sweden's planning rules."""
    zone = _riktsam_zone(land_use, parameters)
    swedish = choose_criteria(
        parameters, country, _SET_OF_RIKTSAM, title=f"the Swedish criteria of RIKTSAM zone {zone}"
    )
    return SiteCriteria(
        name=f"RIKTSAM zone {zone}",
        lines=AcceptanceLines.checked(_as_written(parameters.site.riktsam[zone]), "criteria."),
        judged_by=swedish.judged_by.model_copy(update={"name": "riktsam"}),
        notices=swedish.notices,
        rules_name=_SET_OF_RIKTSAM,
    )


def _riktsam_zone(land_use: str, parameters: Parameters) -> str:
    """Return the letter of the RIKTSAM zone for a use of land, which may itself be such a letter."""
    zone_of_use: dict[str, str] = {}
    for zone, uses in parameters.site.land_use.items():
        zone_of_use |= dict.fromkeys((zone, *uses), zone)
    if land_use not in zone_of_use:
        hint = did_you_mean(land_use, zone_of_use)
        raise InputError(f"land_use: riktsam needs one that it knows.{hint} Give one of {', '.join(zone_of_use)}.")
    return zone_of_use[land_use]


def _as_written(criteria: CriteriaSet | RiktsamZone) -> RawTable:
    """Return a set of the criteria files as a user would write it, so that it passes the same checks."""
    table = {}
    for part, criterion in (("individual", criteria.individual), ("societal", criteria.societal)):
        if criterion is not None:
            table[part] = criterion.model_dump(exclude={*NOTES, "lines", "stretch_m"})
            table[part]["lines"] = [{"limit": line.limit, "above": line.above} for line in criterion.lines]
    return table


def _only_lines(table: RawTable) -> RawTable:
    """Return a user's criteria without the notes on their unit and origin."""
    lines = without_notes(table)
    for key, value in lines.items():
        if isinstance(value, dict):
            lines[key] = without_notes(value)
    return lines
