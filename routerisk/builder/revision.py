"""A changed study is completed here, so that it can be saved and used like a built one."""

from dataclasses import replace

import numpy as np

from routerisk.builder.individual_risk import map_individual_risk
from routerisk.builder.layers import encode_layers, people_layer, places_layer, read_study_layer, risk_layers, stacked
from routerisk.builder.summary import count_places, headcount, summarise_risks
from routerisk.compute.arrays import Progress
from routerisk.compute.executor import TileExecutor
from routerisk.exposure.people import People
from routerisk.schemas.study import Headcount, Population
from routerisk.storage.data import StudyData, assumptions_of


def complete_changed_study(study: StudyData, added: People | None, progress: Progress) -> StudyData:
    """Return a changed study with its summary, grids and layers brought up to date.

    Args:
        study: A study whose networks and people are final, and whose summary, grids and layers are the original's.
        added: The people that the changes added, if any.
        progress: The function that is told how far the work has come.
    """
    if not study.has_geometry:
        return study
    networks = study.networks
    individual_risk = map_individual_risk(networks, study.exposure, TileExecutor(), progress)
    layers = risk_layers(networks, individual_risk)
    summary = study.summary.model_copy(update=summarise_risks(networks, individual_risk))
    summary.assumptions = assumptions_of(networks.values())
    if added:
        layers["people"] = [stacked([read_study_layer(study, "people"), *people_layer(added)])]
        layers["places"] = places_layer(study.map.places)
        summary.people = _with_people_added(summary.people, added)
        summary.vulnerable_places = count_places(study.map.places)
    return replace(
        study,
        summary=summary,
        grids=individual_risk.grids,
        layers=study.layers | encode_layers(layers, study.map.projection, summary.credit),
    )


def _with_people_added(population: Population, added: People) -> Population:
    """Return a study's headcounts with some people added, who all have the same basis."""
    basis = str(added.basis[0])
    added_by_period = added.by_period.sum(axis=0)
    earlier = population.by_basis.get(basis, Headcount(day=0, night=0))
    of_basis = headcount(np.add(added_by_period, [earlier.day, earlier.night]))
    total = headcount(np.add(added_by_period, [population.day, population.night]))
    changed = population.model_copy(update={"day": total.day, "night": total.night})
    changed.by_basis = population.by_basis | {basis: of_basis}
    if population.residents is not None:
        changed.residents = population.residents + float(added.residents.sum())
    return changed
