"""The annex lists an answer's assumptions by how much of its result rests on them, and leaves out the idle ones.

An assumption is known by the list of the study or of the criteria that holds it, and never by its words.
"""

from collections.abc import Collection, Iterator, Sequence
from typing import NamedTuple

from routerisk.methods.registry import FOOTPRINT_METHODS, method_assumptions
from routerisk.parameters import Parameters
from routerisk.report.html.document import Bullets, Part
from routerisk.report.html.findings import Carriage, Reliance
from routerisk.report.html.lay_terms import BY_MODE, cargo_in_words
from routerisk.report.text.blocks import table
from routerisk.schemas.requests import MODES, Mode
from routerisk.storage.data import NetworkData, StudyData
from routerisk.wording import counted, percentage

_NEGLIGIBLE = 0.001
_PLAIN_FACTOR = "a plain factor"
_RANKING = (
    "The assumptions are ranked by the share of {result} that rests on them. Where a value is a plain factor, twice "
    "the value adds that share."
)
_UNRANKED = "Further assumptions, whose share is not measured"


class _Group(NamedTuple):
    """These assumptions all act on the same share of a result, in the way that `effect` says."""

    title: str
    share: float
    effect: str
    texts: Collection[str]


def assumption_parts(
    assumptions: Sequence[str], reliance: Reliance, study: StudyData | None, parameters: Parameters, method: str
) -> list[Part]:
    """Return a table of what moves a result most, and then its assumptions in that order."""
    if not assumptions:
        return ["None."]
    groups = _Groups(reliance, study, parameters, method)
    all_groups = list(groups.in_order_of_claim())
    ranked, rest = _share_out(assumptions, [group for group in all_groups if group.share >= _NEGLIGIBLE])
    idle = {*groups.idle(), *(text for group in all_groups for text in group.texts)}
    unranked = [text for text in rest if text not in idle]

    parts: list[Part] = []
    if ranked:
        rows = [[group.title, percentage(group.share), group.effect] for group in ranked]
        parts += [
            _RANKING.format(result=reliance.result),
            table("What moves the result most", ["Assumed", ">Bears on up to", "As"], rows),
        ]
        parts += [Bullets(list(group.texts), group.title) for group in ranked]
    if unranked:
        parts.append(Bullets(unranked, _UNRANKED))
    if len(unranked) < len(rest):
        left_out = counted(len(rest) - len(unranked), "assumption")
        parts.append(
            f"This list leaves out {left_out} that bear on under {_NEGLIGIBLE:.1%} of the result, or only on figures "
            "that are shown beside it. The answer itself lists them all."
        )
    return parts


def _share_out(assumptions: Sequence[str], groups: Sequence[_Group]) -> tuple[list[_Group], list[str]]:
    """Give each assumption to the first group that holds it. Return those groups by weight, and the rest."""
    rest = list(dict.fromkeys(assumptions))
    filled = []
    for group in groups:
        own = [text for text in rest if text in group.texts]
        if own:
            filled.append(group._replace(texts=own))
            rest = [text for text in rest if text not in own]
    return sorted(filled, key=lambda group: -round(group.share, 3)), rest


class _Groups:
    """This knows which assumptions act on which part of a result."""

    def __init__(self, reliance: Reliance, study: StudyData | None, parameters: Parameters, method: str) -> None:
        self._reliance = reliance
        self._parameters = parameters
        self._method = method
        self._networks: dict[Mode, NetworkData] = study.networks if study else {}

    def in_order_of_claim(self) -> Iterator[_Group]:
        """Yield the groups. One that comes earlier keeps an assumption that a later one holds too."""
        reliance = self._reliance
        if reliance.is_of_trans:
            yield _Group("TRANS's classes and limits", 1, "the steps of the grades", self._of_trans())
        if "flows" in reliance.topics:
            for mode in MODES:
                yield _Group(f"Transports {BY_MODE[mode]}", self._share_of(mode), self._linear, self._of_flows(mode))
        else:
            proposed = self._parameters.decisions.proposed_trips.assumptions()
            yield _Group("The trips", 1, _PLAIN_FACTOR, proposed)
        if not reliance.is_of_trans:
            for mode in MODES:
                yield _Group(f"Accident rates {BY_MODE[mode]}", self._share_of(mode), _PLAIN_FACTOR, self._rates(mode))
        if "people" in reliance.topics:
            yield from self._of_people()
        else:
            yield _Group("Spills, and the worth of nature", 1, "the area harmed, and its weight", self._of_nature())
        for carriage, share in sorted(reliance.shares.items(), key=lambda item: -item[1]):
            title = f"Accidents with {cargo_in_words(carriage.cargo, self._parameters)} {BY_MODE[carriage.mode]}"
            yield _Group(title, share, "the chance of each scenario, and its reach", self._of_cargo(carriage))

    def idle(self) -> Iterator[str]:
        """Yield the assumptions that the result does not rest on, unless a weighty group holds them."""
        topics = self._reliance.topics
        yield from self._of_trans()
        if "nature" not in topics:
            yield from self._of_nature()
        if "routes" not in topics:
            yield from self._parameters.times.assumptions()
        for network in self._networks.values():
            notes = network.notes
            if "flows" not in topics:
                yield from notes.flows
            if "people" not in topics:
                yield from (*notes.people, *network.road_user_assumptions)
            if self._reliance.shares:
                yield from notes.of_cargoes(notes.by_cargo)

    @property
    def _linear(self) -> str:
        if self._reliance.is_of_trans:
            return "the class of volume"
        return _PLAIN_FACTOR

    def _share_of(self, mode: Mode) -> float:
        """Return a mode's share of the result. Where no shares are known, each mode that counts may make all of it."""
        shares = self._reliance.shares
        if not shares:
            return float(mode in self._reliance.modes)
        return min(sum(share for carriage, share in shares.items() if carriage.mode == mode), 1)

    def _of_people(self) -> Iterator[_Group]:
        by_group = self._reliance.by_group
        on_the_road = 0.0
        if by_group and by_group.road_users:
            on_the_road = by_group.road_users / (by_group.neighbours + by_group.road_users)
        neighbours = [*self._parameters.population.assumptions(), *self._parameters.presence.assumptions()]
        road_users = []
        for network in self._networks.values():
            neighbours += network.notes.people
            road_users += network.road_user_assumptions
        effect = "the class of consequence" if self._reliance.is_of_trans else _PLAIN_FACTOR
        beside = 1 - on_the_road
        if self._reliance.mapped_people is not None:
            population = self._parameters.population
            tables = (population.presence, population.households, population.buildings)
            own = [text for of_people in tables for text in of_people.assumptions()]
            yield _Group("The plan's own people", 1, _PLAIN_FACTOR, own)
            beside = self._reliance.mapped_people
        yield _Group("People beside the line", beside, effect, neighbours)
        yield _Group("People in other vehicles", on_the_road, "their number, and their shelter", road_users)

    def _of_flows(self, mode: Mode) -> list[str]:
        if mode not in self._networks:
            return []
        return self._networks[mode].notes.flows

    def _rates(self, mode: Mode) -> list[str]:
        parameters = self._parameters
        match mode:
            case "road":
                tables = (parameters.rbm2.road_class, parameters.rates, parameters.accidents)
                return [text for of_rates in tables for text in of_rates.assumptions()]
            case "rail":
                return parameters.rail.rates.assumptions()
            case "waterway":
                return parameters.waterway.rates.assumptions()
            case "pipeline":
                return parameters.pipeline.rates.assumptions()

    def _of_cargo(self, carriage: Carriage) -> list[str]:
        network = self._networks.get(carriage.mode)
        if network and carriage.cargo in network.notes.by_cargo:
            return network.notes.by_cargo[carriage.cargo]
        if self._method in FOOTPRINT_METHODS and not network:
            return method_assumptions(self._method, self._parameters, carriage.cargo, carriage.mode)
        return []

    def _of_trans(self) -> list[str]:
        of_networks = [text for network in self._networks.values() for text in network.notes.trans]
        return [*of_networks, *self._parameters.trans.assumptions()]

    def _of_nature(self) -> list[str]:
        return [text for network in self._networks.values() for text in network.notes.nature]
