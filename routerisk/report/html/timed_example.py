"""A segment of a route with a departure time is worked through for the hour at which it is passed."""

from datetime import datetime

import numpy as np

from routerisk.report.html.document import Part
from routerisk.report.html.segment_examples import (
    add_road_users,
    format_precisely,
    neighbours_by_scenario,
    scenarios_table,
    steps_table,
)
from routerisk.risk.events import beyond_usual
from routerisk.risk.hourly import hour_factors, lethal_ring_weights
from routerisk.routing.week_clock import Moments
from routerisk.storage.data import NetworkData, StudyData


def timed_transport_example(
    study: StudyData, network: NetworkData, segment: int, cargo: int, departure: datetime, elapsed_s: float
) -> list[Part]:
    """Return the steps to one transport's expected fatalities at its own hour, and then their parts by scenario."""
    risk = network.risk
    release = risk.release_probability[cargo, segment]
    if not release or network.presence is None:
        return []
    only_this = np.array([segment])
    moments = Moments.after(departure, np.array([elapsed_s]), network.locale)
    ring_weights = lethal_ring_weights(network.map.lethality, cargo, network.parameters.population.presence)
    factors = hour_factors(network.map.use_mix, only_this, ring_weights, *network.presence.at(*moments.on_weekdays()))
    weights = factors.expected[0]
    stored = risk.fatalities[cargo, :, segment] / release
    at_events = beyond_usual(risk, network.outcomes, cargo, only_this)[:, 0] / release
    neighbours = float(weights @ (stored - at_events).clip(min=0) + factors.share[0] @ at_events)

    # The crowd of an event does not follow the clock, so the scenarios are scaled to the sum that allows for that.
    deaths = neighbours_by_scenario(study, network, segment, cargo, weights)
    scale = neighbours / (sum(deaths.values()) or 1)
    deaths = {name: part * scale for name, part in deaths.items()}
    if network.road_users:
        for hour, _, weight in moments.by_whole_hour():
            add_road_users(deaths, network, segment, network.road_users.at_hour(risk.cargoes[cargo], hour), weight[0])

    hours, minutes = divmod(int(moments.on_weekdays()[1][0] * 60), 60)
    clock = f"{hours:02}:{minutes:02}"
    on_neighbours = (
        f"{format_precisely(weights[0])} × the day's {format_precisely(stored[0])} + {format_precisely(weights[1])} × "
        f"the night's {format_precisely(stored[1])}, for the people who are there then"
    )
    if at_events.any():
        on_neighbours += "; an event's crowd keeps its usual weight"
    steps = [(f"Deaths per release at {clock}, beside the line", neighbours, on_neighbours)]
    if network.road_users:
        in_vehicles = max(sum(deaths.values()) - neighbours, 0)
        steps.append((f"Deaths per release at {clock}, in other vehicles", in_vehicles, "the traffic of that hour"))
    steps.append(("× deaths per release", sum(deaths.values()), f"it is passed at about {clock}"))
    return [
        steps_table(network, segment, cargo, steps),
        scenarios_table(study, network, cargo, deaths, f"The deaths per release, by scenario, at {clock}"),
    ]
