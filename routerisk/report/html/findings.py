"""These are what each kind of report supplies: its findings, and what its result rests on."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from routerisk.notices import Topic
from routerisk.notices.flows import FLOWS_ASSUMED
from routerisk.report.html.document import PageOne, Part
from routerisk.schemas.requests import Mode
from routerisk.schemas.study import ByGroup
from routerisk.storage.data import StudyData

ON_INDIVIDUAL_RISK = (
    "Individual risk is the yearly chance of death for someone who is always at a place, outdoors and unprotected."
)
ON_TRANS = (
    "A TRANS score is the sum, over four categories of cargo, of a likelihood grade × a consequence grade "
    "(Reniers et al.)."
)
ROUTING_LIMITS = (
    "A route is legal by the map. A ban that nobody has mapped is not obeyed, and signs on the road come first.",
    "Times allow for no queues of traffic, and for no locks.",
)


class Carriage(NamedTuple):
    """This is one cargo by one mode."""

    mode: Mode
    cargo: str


@dataclass(frozen=True)
class Reliance:
    """What a result rests on. It picks the study's notices, and ranks the assumptions.

    Attributes:
        topics: The topics of notices that bear on it.
        modes: The modes that it counts, or is meant to count.
        shares: The share of the result that each cargo by each mode makes. A mixed load gives each cargo all of it.
        by_group: Who bears the deaths, if that is known.
        is_of_trans: Whether the result is a TRANS score.
        mapped_people: Of a site, the share that the people who are there already bear. Its own bear the rest.
        result: The words for what the `shares` are shares of.
    """

    topics: frozenset[Topic]
    modes: Sequence[Mode]
    shares: Mapping[Carriage, float] = field(default_factory=dict)
    by_group: ByGroup | None = None
    is_of_trans: bool = False
    mapped_people: float | None = None
    result: str = "the result"


@dataclass(frozen=True)
class Findings:
    """What differs from one kind of report to the next.

    Attributes:
        kind: The kind of report, such as "Building site".
        title: The name of its subject.
        page_one: Its first page.
        reliance: What its result rests on.
        summary: The paragraphs that open the analyst's part.
        pictures: Its further maps and plots.
        results: Its tables, and the sentences between them.
        method: The paragraphs on the method that only this kind of report needs.
        limits: The limits that only this kind of report has.
        worked_example: One figure, worked through from input to result.
        close_ups: A map of each place that it names, with its facts.
        sensitivity: What the answer itself has measured of how its inputs move it.
    """

    kind: str
    title: str
    page_one: PageOne
    reliance: Reliance
    summary: Sequence[str]
    pictures: Sequence[Part]
    results: Sequence[Part]
    method: Sequence[str]
    limits: Sequence[str]
    worked_example: Sequence[Part] = ()
    close_ups: Sequence[Part] = ()
    sensitivity: Sequence[Part] = ()


def of_deaths(*further: Topic) -> frozenset[Topic]:
    """Return the topics that any figure of deaths rests on, with some further ones."""
    return frozenset({"lines", "people", "weather", *further})


def has_assumed_flows(study: StudyData, modes: Iterable[Mode]) -> bool:
    """Return whether the flows of any of these modes are assumed from the kind of way."""
    notices = [notice for mode in modes if mode in study.networks for notice in study.networks[mode].notes.flow_notices]
    return any(notice.code == FLOWS_ASSUMED.code for notice in notices)


def as_shares(amounts: Mapping[Carriage, float]) -> dict[Carriage, float]:
    """Return each amount over their sum, leaving out those that are zero."""
    total = sum(amounts.values())
    return {carriage: amount / total for carriage, amount in amounts.items() if amount}


def yearly_fatalities(study: StudyData, modes: Sequence[Mode]) -> dict[Carriage, float]:
    """Return the expected fatalities a year of each cargo by each of these modes, on the study's flows."""
    fatalities: dict[Carriage, float] = {}
    for mode in modes:
        network = study.networks[mode]
        flows = network.map.yearly.by_period
        for cargo, period in np.argwhere(flows.any(axis=2)).tolist():
            carriage = Carriage(mode, network.risk.cargoes[cargo])
            per_year = float(flows[cargo, period] @ network.everyone.fatalities_of(cargo, period))
            fatalities[carriage] = fatalities.get(carriage, 0.0) + per_year
    return fatalities


def reliance_of_load(mode: Mode, models: Sequence[str], by_group: ByGroup | None, on_nature: bool = False) -> Reliance:
    """Return what the risk of one load on some routes rests on. A load with no risk model counts no people."""
    topics: set[Topic] = {"lines", "routes"}
    if models:
        topics |= of_deaths()
    if on_nature or not models:
        topics.add("nature")
    return Reliance(frozenset(topics), [mode], {Carriage(mode, model): 1.0 for model in models}, by_group)
