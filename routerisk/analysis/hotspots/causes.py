"""This module says in a sentence what drives a hotspot under each ranking."""

import numpy as np

from routerisk.analysis.hotspots.profile import one_transport_by_group, scenario_shares, yearly_by_group
from routerisk.analysis.hotspots.values import counted_cargoes
from routerisk.frequency.weather import PERIODS
from routerisk.methods.pipelines import category_of
from routerisk.risk.environmental import EFFECTS
from routerisk.routing.nearby import places_near
from routerisk.schemas.study import ByGroup
from routerisk.storage.data import NetworkData

_VEHICLES = {"road": "lorries", "rail": "wagons", "waterway": "vessels"}
_LEAST_SHARE_TOLD = 0.005


def yearly_risk_cause(network: NetworkData, segment: int, only: str | None) -> str:
    """Return a sentence on the scenario that causes most of a segment's yearly fatalities, or of `only` one cargo's."""
    worst = scenario_shares(network, segment, only)[0]
    cargo = network.risk.cargoes.index(worst.cargo)
    scenario = "BLEVE" if worst.scenario == "bleve" else worst.scenario.replace("-", " ").capitalize()
    return (
        f"{scenario} ({worst.cargo}) makes {worst.share:.0%} of the risk: {_traffic(network, cargo, segment)}, with "
        f"{_people_in_reach(network, cargo, segment)}."
        f"{_road_users(network, segment, yearly_by_group(network, segment, only))}"
    )


def transport_risk_cause(network: NetworkData, cargo: int, segment: int) -> str:
    """Return sentences on whom one transport of a cargo passes on a segment, and on how many pass there."""
    return (
        f"One load of {network.risk.cargoes[cargo]} passes {_people_in_reach(network, cargo, segment)}. "
        f"Now: {_traffic(network, cargo, segment)}."
        f"{_road_users(network, segment, one_transport_by_group(network, cargo, segment))}"
    )


def _road_users(network: NetworkData, segment: int, fatalities: ByGroup) -> str:
    """Return a sentence on the road users' share of a segment's risk, with a space before it, if they have one."""
    if not fatalities.road_users:
        return ""
    share = fatalities.road_users / (fatalities.neighbours + fatalities.road_users)
    if share < _LEAST_SHARE_TOLD:
        return ""
    segments = network.segments
    vehicles = _rounded(segments.vehicles_per_day[segment] / segments.flow_share[segment])
    origin = "by your count" if segments.traffic_is_given[segment] else "assumed"
    return f" People in other vehicles bear {share:.0%} of it ({vehicles} vehicles a day, {origin})."


def harm_cause(network: NetworkData, segment: int, only: str | None) -> str:
    """Return sentences on what causes most of a segment's yearly harm to nature, or of `only` one cargo's."""
    flows = network.map.yearly.flows[:, segment] * counted_cargoes(network, only)
    harm = network.map.harm.by_effect[..., segment] * flows[:, None]
    cargo, effect = divmod(int(harm.argmax()), len(EFFECTS))
    per_release = harm[cargo].sum() / network.releases_per_year[cargo, segment]
    return (
        f"A {EFFECTS[effect]} ({network.risk.cargoes[cargo]}) makes {harm.max() / harm.sum():.0%} of the harm: "
        f"{_traffic(network, cargo, segment)}. A release of it harms {_rounded(per_release)} weighted m² on average."
    )


def trans_cause(network: NetworkData, segment: int, only: str | None) -> str:
    """Return a sentence on the TRANS grades of the category that scores most, or of that of `only` one cargo."""
    profile = network.trans_profile(segment)
    products = {name: grades.likelihood_grade * grades.consequence_grade for name, grades in profile.cargo.items()}
    category = max(products, key=products.__getitem__)
    if only:
        category = category_of(only, network.parameters)
    grades = profile.cargo[category]
    mapped = [criterion for criterion in profile.criteria.values() if criterion.origin == "map"]
    mapped.sort(key=lambda criterion: -criterion.score)
    reasons = "; ".join(criterion.meaning for criterion in mapped[:2])
    return (
        f"{category.capitalize()} has likelihood grade {grades.likelihood_grade} (volume class {grades.volume_class}; "
        f"{reasons}) and consequence grade {grades.consequence_grade}: "
        f"{_rounded(grades.people_per_km)} people per km{_nearby_place(network, segment, grades.reach_m or 0)}."
    )


def _traffic(network: NetworkData, cargo: int, segment: int) -> str:
    """Return words for the yearly flow of a cargo on the whole line at a segment."""
    if network.mode == "pipeline":
        return "always in use"
    segments = network.segments
    flow = network.map.yearly.by_period[cargo, :, segment].sum() / segments.flow_share[segment]
    rate_class = segments.rate_classes[segments.rate_class[segment]]
    return f"{_rounded(flow)} {_VEHICLES[network.mode]} a year ({rate_class})"


def _people_in_reach(network: NetworkData, cargo: int, segment: int) -> str:
    """Return words for the people within a cargo's reach of a segment, in the busier period."""
    by_period = network.risk.people_in_reach[cargo, :, segment]
    reach_m = network.risk.reach_m[cargo]
    return (
        f"{_rounded(by_period.max())} people within {reach_m:.0f} m by {PERIODS[by_period.argmax()]}"
        f"{_nearby_place(network, segment, reach_m)}"
    )


def _nearby_place(network: NetworkData, segment: int, reach_m: float) -> str:
    """Return a clause, after a semicolon, on the nearest vulnerable or crowded place within reach, if any."""
    places = places_near(network, np.array([segment]), reach_m)
    if not places:
        return ""
    place = places[0]
    kind = "crowded place" if place.kind == "crowd" else place.kind.replace("-", " ")
    subject = f"{place.name} ({kind})" if place.name else f"a {kind}"
    if place.town and place.town != network.town_of(segment):
        subject += f" in {place.town}"
    return f"; {subject} is {place.distance_m:.0f} m away"


def _rounded(value: float) -> str:
    """Return a count as a whole number, or with two significant digits if it is under ten."""
    if value >= 10:
        return f"{value:,.0f}"
    return f"{value:.2g}"
