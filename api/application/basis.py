"""This module says what a study rests on, and which input would be worth getting first.

An input is worth getting by how far the study's expected fatalities could move with it: the share of them that rests
on an assumption, times the range within which the study's own numbers vary that assumption.
"""

from collections import Counter
from collections.abc import Mapping
from typing import Literal

import numpy as np
from pydantic import Field

from routerisk.compute.arrays import Array
from routerisk.notices.flows import FLOWS_ASSUMED
from routerisk.schemas.base import Result
from routerisk.schemas.requests import Mode
from routerisk.storage.data import NetworkData, StudyData
from routerisk.wording import listed

from .roles import Role

Status = Literal["given", "partly", "estimated", "assumed"]

_ROADS_NAMED = 5
_MOSTLY = 0.995


class RoadShare(Result):
    """This is one road's part in what rests on an assumption."""

    name: str
    mode: Mode
    share: float = Field(description="This is a share of the whole study's expected fatalities.")


class BasisItem(Result):
    """This says where one kind of input comes from, and how much hangs on it."""

    input: Literal["flows", "accident_rates", "people", "traffic", "weather", "rules"]
    title: str
    role: Role = Field(description="A file of this role gives it.")
    status: Status = Field(description="What is estimated comes from the map, and what is assumed from general values.")
    source: str = Field(description="This says in a sentence where it comes from.")
    share: float | None = Field(None, description="This share of the expected fatalities rests on what is not given.")
    may_be_times: float | None = Field(
        None, description="At the top of its assumed range, the expected fatalities are this many times as high."
    )
    rank: int | None = Field(None, description="1 is worth getting first. It is null where there is nothing to get.")
    why: str = Field("", description="This says in a sentence what hangs on it.")
    roads: list[RoadShare] = Field(default_factory=list, description="It would matter most on these roads.")


class Basis(Result):
    """This says what a study rests on. What is worth getting first comes first."""

    items: list[BasisItem]
    assumptions: list[str] = Field(description="These are the ranges behind `may_be_times`.")
    behind: list[str] = Field(default_factory=list, description="These inputs have changed since the study was built.")


def basis_of(data: StudyData) -> Basis:
    """Return what a study rests on. A link table brings all its own figures, so it has no items."""
    if not data.has_geometry:
        return Basis(items=[], assumptions=[])
    items = [_flows(data), _accident_rates(data), _people(data), *_traffic(data), _weather(data), *_rules(data)]
    wanted = [item for item in items if item.status != "given"]
    wanted.sort(key=lambda item: -(item.may_be_times or 0))
    if data.summary.people.day + data.summary.people.night == 0:
        wanted.sort(key=lambda item: item.input != "people")
    for rank, item in enumerate(wanted, 1):
        item.rank = rank
    given = [item for item in items if item.status == "given"]
    return Basis(items=wanted + given, assumptions=data.parameters.decisions.variation.assumptions())


def _weighed(item: BasisItem, data: StudyData, resting: Mapping[Mode, Array], factor: float) -> BasisItem:
    """Give an item its figures. `resting` is each segment's yearly fatalities that rest on what is not given."""
    total = sum(float(network.fatalities_per_year.sum()) for network in data.networks.values())
    if item.status == "given" or total == 0:
        return item
    by_road: Counter[tuple[str, Mode]] = Counter()
    for mode, by_segment in resting.items():
        network = data.networks[mode]
        links = network.links
        by_label = np.bincount(links.way_label[links.way[network.segments.link]], by_segment)
        for label in np.flatnonzero(by_label):
            name, ref = links.labels[label]
            by_road[ref or name, mode] += by_label[label] / total
    item.share = min(float(sum(by_road.values())), 1)
    item.may_be_times = 1 + item.share * (factor - 1)
    named = [RoadShare(name=name, mode=mode, share=share) for (name, mode), share in by_road.most_common() if name]
    item.roads = named[:_ROADS_NAMED]
    item.why = (
        f"{item.share:.0%} of the expected deaths rest on this. "
        f"If the true values are {factor:g} times as high, there are {item.may_be_times - 1:.0%} more deaths in all."
    )
    if item.roads:
        item.why += f" It matters most on {listed([road.name for road in item.roads[:3]])}."
    return item


def _has_assumed_flows(network: NetworkData) -> bool:
    return any(notice.code == FLOWS_ASSUMED.code for notice in network.notes.flow_notices)


def _flows(data: StudyData) -> BasisItem:
    inputs = data.summary.inputs
    variation = data.parameters.decisions.variation
    lines: dict[Mode, NetworkData] = {mode: network for mode, network in data.networks.items() if mode != "pipeline"}
    resting = {mode: network.fatalities_per_year for mode, network in lines.items() if _has_assumed_flows(network)}
    item = BasisItem(
        input="flows",
        title="Flows of dangerous goods",
        role="flows",
        status="assumed",
        source="They are assumed by the kind of way, and were not counted here.",
    )
    if resting:
        if "flow_edits" in inputs or len(resting) < len(lines):
            item.status = "partly"
            item.source = "Some are given. The others are assumed by the kind of way."
        return _weighed(item, data, resting, variation.assumed_flows)

    file = inputs.get("flows") or inputs["network"]
    item.status = "given"
    item.source = f"They come from {file.name}."
    from_traffic = {mode: network.fatalities_per_year for mode, network in lines.items() if network.notes.flows}
    if from_traffic:
        item.status = "partly"
        item.source = f"They follow from the traffic in {file.name}, whose share or mix of dangerous goods is assumed."
    return _weighed(item, data, from_traffic, variation.given_flows)


def _accident_rates(data: StudyData) -> BasisItem:
    resting = {}
    given_km = 0.0
    for mode, network in data.networks.items():
        is_given = ~np.isnan(network.segments.given_rate)
        resting[mode] = network.fatalities_per_year * ~is_given
        given_km += network.segments.length_m[is_given].sum() / 1000
    item = BasisItem(
        input="accident_rates",
        title="Accident rates",
        role="local",
        status="assumed",
        source="They are published averages for each class of way, and not this area's own record.",
    )
    if given_km:
        item.status = "partly"
        item.source = f"Your own rates hold on {given_km:,.1f} km. The rest have published averages for their class."
    return _weighed(item, data, resting, data.parameters.decisions.variation.class_rate)


def _people(data: StudyData) -> BasisItem:
    people = data.summary.people
    item = BasisItem(
        input="people",
        title="People",
        role="population",
        status="estimated",
        source="They are estimated from the map's buildings and land use.",
    )
    uncovered = 1.0
    if people.file:
        uncovered = 1 - people.file.coverage
        item.status = "given" if people.file.coverage >= _MOSTLY else "partly"
        name = data.summary.inputs["population"].name
        item.source = f"The residents come from {name}, which covers {people.file.coverage:.0%} of the network."
    elif any(total.origin == "user" for total in people.totals):
        item.status = "partly"
        item.source = "The number of residents is your own. Where they live is estimated from the map."
    elif people.day + people.night == 0:
        item.source = "The map shows no homes or workplaces."
        item.why = "Without people, the risk to the neighbours cannot be worked out at all."
        return item
    resting = {mode: network.map.yearly.fatalities * uncovered for mode, network in data.networks.items()}
    return _weighed(item, data, resting, data.parameters.decisions.variation.people)


def _traffic(data: StudyData) -> list[BasisItem]:
    roads = data.networks.get("road")
    if roads is None or not roads.counts_road_users:
        return []
    is_given = roads.segments.traffic_is_given
    item = BasisItem(
        input="traffic",
        title="Other traffic",
        role="local",
        status="assumed",
        source="The people in other vehicles follow from traffic that is assumed by the kind of road.",
    )
    if is_given.any():
        item.status = "partly"
        item.source = f"Your own counts hold on {roads.segments.length_m[is_given].sum() / 1000:,.1f} km of road."
    resting: dict[Mode, Array] = {"road": roads.road_users_per_year * ~is_given}
    return [_weighed(item, data, resting, data.parameters.decisions.variation.people)]


def _weather(data: StudyData) -> BasisItem:
    item = BasisItem(
        input="weather",
        title="Weather",
        role="weather",
        status="assumed",
        source="Every wind is taken to be equally likely.",
        why="It decides on which side of a road a cloud of gas does harm. Its effect on the total is not measured.",
    )
    if "weather" in data.summary.inputs:
        item.status = "given"
        item.source = f"It comes from {data.summary.inputs['weather'].name}."
        item.why = ""
    return item


def _rules(data: StudyData) -> list[BasisItem]:
    roads = data.networks.get("road")
    if roads is None:
        return []
    links = roads.links
    has_rule = np.array([any(key.startswith("hazmat") for key in tags) for tags in links.rule_tags])
    length_km = links.length_m[has_rule[links.way_rules[links.way]]].sum() / 1000
    item = BasisItem(
        input="rules",
        title="Bans and limits",
        role="local",
        status="estimated",
        source="They come from the map, which has no rule for dangerous goods on any road.",
        why="A sign that the map lacks is unknown to every route. Check the bans that you know of.",
    )
    if length_km:
        item.source = f"They come from the map, which has rules for dangerous goods on {length_km:,.1f} km of road."
    if not {"local", "local_edits"}.isdisjoint(data.summary.inputs):
        item.status = "partly"
        item.source = "They come from the map, and from any that your local knowledge adds."
    return [item]
