"""The planning rules that go with a set of criteria are found here, and asked about classes and zones."""

from dataclasses import dataclass

from routerisk.parameters import Parameters
from routerisk.parameters.planning import BuildingClass, PlanningRules, Zone
from routerisk.regulations.criteria import set_of_country, title_of, with_installed_sets
from routerisk.schemas.criteria import JudgedBy, Verdict


@dataclass(frozen=True, eq=False)
class Rules:
    """These are one country's planning rules, as they apply to a place.

    Attributes:
        name: The name of the criteria set that they go with.
        title: That set's name within a sentence.
        table: The rules themselves.
        are_foreign: Whether they are known to be those of another country than the place's.
    """

    name: str
    title: str
    table: PlanningRules
    are_foreign: bool

    @property
    def zones(self) -> list[Zone]:
        """The zones, the narrowest first."""
        return sorted(self.table.zones.values(), key=lambda zone: zone.distance_m)

    @property
    def classes(self) -> dict[str, BuildingClass]:
        """The classes of building or of land use, the most sensitive first."""
        return dict(self.table.classes or {})

    @property
    def usual_class(self) -> str | None:
        """The class of an area whose use is not known: the one that is marked so, or else the most sensitive."""
        marked = [name for name, building_class in self.classes.items() if building_class.usual]
        return next(iter([*marked, *self.classes]), None)

    def class_of(self, word: str) -> str | None:
        """Return the class that a word names, or that holds it as a use. It is None for any other word."""
        wanted = spelt_as_key(word)
        for name, building_class in self.classes.items():
            if wanted in map(spelt_as_key, (name, *building_class.uses)):
                return name
        return None

    def must_show(self, zone: Zone, classes: set[str]) -> str:
        """Return what a plan with buildings of these classes must show in a zone."""
        sentences = [zone.must_show]
        sentences += [text for name, text in (zone.must_show_for or {}).items() if name in classes]
        if self.are_foreign:
            sentences.insert(0, f"This is a rule of {self.title}, which have no force here.")
        return " ".join(sentences)


def rules_for(
    parameters: Parameters, judged_by: JudgedBy, country: str | None, name: str | None = None
) -> Rules | None:
    """Return the planning rules of the criteria that count, or else those of the country, if there are any.

    `name` is the set whose rules go with those criteria, if that is not the set itself.
    """
    parameters = with_installed_sets(parameters)
    tables = parameters.planning.rules
    name = name or judged_by.name
    are_foreign = judged_by.foreign
    if name not in tables:
        name = set_of_country(parameters, country)
        are_foreign = False
    if name is None or name not in tables or name not in parameters.acceptance:
        return None
    title = title_of(name, parameters.acceptance[name]).title
    return Rules(name=name, title=title, table=tables[name], are_foreign=are_foreign)


def class_verdict(building_class: BuildingClass, risk_per_year: float) -> Verdict | None:
    """Return the verdict on an individual risk by a class's own limit, or None if it has none."""
    if building_class.individual_limit is None:
        return None
    if risk_per_year > building_class.individual_limit:
        return building_class.above
    return "acceptable"


def spelt_as_key(word: str) -> str:
    """Return a use or a class in the form in which they are compared, so that `Day care` is `day-care`."""
    return "-".join(word.lower().replace("_", " ").split())
