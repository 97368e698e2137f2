"""A map application learns here what its forms may offer, and which limits to draw on its plots."""

from collections.abc import Iterable

from routerisk.analysis.planning.zones import NetworkZones
from routerisk.methods.trans.categories import stand_ins
from routerisk.methods.trans.grades import class_meanings
from routerisk.parameters import acceptance
from routerisk.parameters.notes import NOTES
from routerisk.parameters.trans import TransMode
from routerisk.schemas.maps import Choices, ZoneChoice
from routerisk.schemas.site import AcceptanceLines, IndividualLines, Line, SocietalLines
from routerisk.storage.data import StudyData


def choices(study: StudyData) -> Choices:
    """Return the cargoes, default vehicle, weather classes, scenarios and acceptance criteria of a study."""
    parameters = study.parameters
    return Choices(
        cargoes=list(parameters.cargo.cargo),
        substances={name: cargo.substance for name, cargo in parameters.cargo.cargo.items()},
        trans_stand_ins=stand_ins(parameters.cargo.cargo, parameters),
        un_numbers={number: entry.name for number, entry in parameters.un_numbers.items()},
        vehicle=parameters.routing.vehicle.model_dump(exclude={*NOTES, "trailer"}),
        weather_classes=list(parameters.weather.classes),
        scenarios={mode: network.risk.scenarios for mode, network in study.networks.items()},
        trans_criteria={mode: _trans_classes(parameters.trans.of_mode(mode)) for mode in study.networks},
        site_uses=list(parameters.population.buildings),
        acceptance={name: _acceptance_lines(criteria) for name, criteria in parameters.acceptance.items()},
        judged_by=study.criteria.judged_by.model_copy(deep=True) if study.has_geometry else None,
        planning_zones=_planning_zones(study),
    )


def _planning_zones(study: StudyData) -> list[ZoneChoice]:
    if not study.has_geometry:
        return []
    return [ZoneChoice(name=zone.title, distance_m=zone.distance_m) for zone in NetworkZones(study).zones]


def _trans_classes(tables: TransMode) -> dict[str, dict[str, str]]:
    return {name: class_meanings(criterion) for name, criterion in tables.criteria.items()}


def _acceptance_lines(criteria: acceptance.CriteriaSet) -> AcceptanceLines:
    """Return the lines of a criteria set.

    They are not validated again, since a user's own set need not keep to the narrower limits of a request.
    """
    societal = criteria.societal
    return AcceptanceLines.model_construct(
        individual=IndividualLines.model_construct(lines=_lines(criteria.individual.lines)),
        societal=SocietalLines.model_construct(
            lines=_lines(societal.lines), from_fatalities=float(societal.from_fatalities), slope=float(societal.slope)
        ),
    )


def _lines(lines: Iterable[acceptance.Line]) -> list[Line]:
    return [Line.model_construct(limit=float(line.limit), above=line.above) for line in lines]
