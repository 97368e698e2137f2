"""The criteria that a study or a site is judged by are chosen here: those that the user names, or its country's."""

from collections.abc import Collection
from dataclasses import dataclass

from routerisk.errors import InputError, did_you_mean
from routerisk.notices import Notice
from routerisk.notices.criteria import CRITERIA_CAVEAT, CRITERIA_NOT_STORED, FOREIGN_YARDSTICK
from routerisk.parameters import Parameters
from routerisk.parameters.acceptance import CriteriaSet
from routerisk.parameters.catalogue import shipped_table
from routerisk.regulations.countries import Locale, country_name
from routerisk.schemas.criteria import ChosenBy, CriteriaTitle, Judged, JudgedBy, set_label


@dataclass(frozen=True, eq=False)
class ChosenCriteria:
    """These are the criteria that count, as an answer names them, with their lines and the notices on them."""

    judged_by: JudgedBy
    lines: CriteriaSet
    notices: list[Notice]

    def stamp(self, answer: Judged) -> Judged:
        """Return a copy of an answer that names these criteria and has their notices."""
        stamped = answer.with_notices([*answer.notices, *self.notices])
        stamped.judged_by = self.judged_by.model_copy(deep=True)
        return stamped


def choose_criteria(
    parameters: Parameters,
    country: str | None,
    named: str | None = None,
    judged: Collection[str] | None = None,
    title: str | None = None,
) -> ChosenCriteria:
    """Return the criteria that count in a country.

    Args:
        parameters: The model's numbers, which may name a set.
        country: The ISO 3166 code of the country, if it is known.
        named: The set that the user names for this answer alone.
        judged: The sets whose verdicts a network holds. With None, any set can be used.
        title: What to call the criteria, in place of the set's own title.
    """
    parameters = with_installed_sets(parameters)
    sets = parameters.acceptance
    name, chosen_by = _choose(parameters, country, named)
    lacking = None
    if judged is not None and name not in judged:
        lacking = title_of(name, sets[name]).title
        name = parameters.planning.choice.default
        chosen_by = "default"
    criteria = sets[name]
    named_as = title_of(name, criteria)
    named_as.title = title or named_as.title
    is_foreign = bool(criteria.countries) and country not in criteria.countries
    if chosen_by == "user" and country is None:
        is_foreign = False  # The user knows where the place lies, and the map does not.
    explanation = _explanation(named_as.title, chosen_by, country, is_foreign)
    notices = []
    if lacking:
        explanation = f"This study was built without {lacking}, so its verdicts are by a foreign yardstick."
        notices.append(CRITERIA_NOT_STORED(explanation=explanation))
    elif is_foreign and chosen_by == "default":
        notices.append(FOREIGN_YARDSTICK(explanation=explanation))
    elif is_foreign:
        notices.append(CRITERIA_CAVEAT(caveat=explanation))
    if criteria.caveat:
        notices.append(CRITERIA_CAVEAT(caveat=criteria.caveat))
    judged_by = JudgedBy(
        **dict(named_as),
        chosen_by=chosen_by,
        foreign=is_foreign,
        explanation=explanation,
        others=[title_of(other, sets[other]) for other in judged or () if other != name],
    )
    return ChosenCriteria(judged_by=judged_by, lines=criteria, notices=notices)


def sets_to_judge(parameters: Parameters, country: str | None) -> dict[str, CriteriaSet]:
    """Return the sets by which a new study is judged: the one that counts, and those that serve for comparison."""
    chosen, _ = _choose(parameters, country, None)
    return {name: criteria for name, criteria in parameters.acceptance.items() if criteria.compared or name == chosen}


def set_of_country(parameters: Parameters, country: str | None) -> str | None:
    """Return the name of a country's criteria, if it has any. A set that a user added comes before an installed one."""
    names = [name for name, criteria in parameters.acceptance.items() if country in criteria.countries]
    return min(names, key=lambda name: name in shipped_table("acceptance"), default=None)


def with_installed_sets(parameters: Parameters) -> Parameters:
    """Return a study's numbers with the sets that were installed after it was built. It holds no verdicts by those."""
    missing = [name for name in shipped_table("acceptance") if name not in parameters.acceptance]
    if not missing:
        return parameters
    return parameters.changed_by(Parameters({"acceptance": {name: {} for name in missing}}))


def with_named_set(parameters: Parameters, name: str | None) -> Parameters:
    """Return the numbers with the set that a user names for a build.

    Raises:
        InputError: The name, or one in the user's planning.toml, is that of no set.
    """
    if name:
        parameters = parameters.changed_by(Parameters({"planning": {"choice": {"criteria_set": name}}}))
    choice = parameters.planning.choice
    known = parameters.acceptance
    for key, value in (("criteria_set", choice.criteria_set), ("planning.toml, choice.default", choice.default)):
        if value and value not in known:
            raise InputError(
                f'{key}: "{value}" is unknown.{did_you_mean(value, known)} Give one of {", ".join(known)}, '
                "or add your own set in acceptance.toml."
            )
    return parameters


def title_of(name: str, criteria: CriteriaSet) -> CriteriaTitle:
    """Return how answers name a set."""
    return CriteriaTitle(
        name=name,
        title=criteria.title or f"the criteria “{set_label(name)}”",
        individual_note=criteria.individual_note or None,
        societal_note=criteria.societal_note or None,
    )


def _choose(parameters: Parameters, country: str | None, named: str | None) -> tuple[str, ChosenBy]:
    choice = parameters.planning.choice
    named = named or choice.criteria_set
    if named:
        return named, "user"
    of_country = set_of_country(parameters, country)
    if of_country:
        return of_country, "country"
    for name, criteria in parameters.acceptance.items():
        if name not in shipped_table("acceptance") and not criteria.countries:
            return name, "user"
    return choice.default, "default"


def _explanation(title: str, chosen_by: ChosenBy, country: str | None, is_foreign: bool) -> str:
    if country is None and chosen_by == "default":
        return f"The country is not known, so the verdicts are by a foreign yardstick: {title}."
    place = country_name(Locale(country))
    if chosen_by == "country":
        return f"The verdicts are by {title}, as the place lies in {place}."
    if chosen_by == "default":
        return (
            f"There are no criteria for {place} here, so the verdicts are by a foreign yardstick: {title}. "
            "They have no legal force there."
        )
    if is_foreign:
        return f"The verdicts are by {title}, as you asked. In {place} those are a foreign yardstick."
    return f"The verdicts are by {title}, as you asked."
