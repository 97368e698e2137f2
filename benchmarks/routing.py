"""Times the bare search and whole requests, beside `networkx.shortest_path` and Valhalla, on the same random trips.

networkx gets the arcs that are open to the lorry and the same risks or times, with no turn restrictions, no times of
turns and no local-only roads. Work in process is timed by the processor's clock, which other programs disturb less.
A request in process is timed as Valhalla's is: from the request in JSON to the answer in JSON.
"""

import gc
import http.client
import json
import random
import re
import subprocess
import sys
from collections import defaultdict
from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial
from itertools import islice
from pathlib import Path
from typing import Any, NamedTuple

import networkx as nx
import numpy as np
import typer

from benchmarks.common import MapFile, Studies, cpu_seconds_for, seconds_for, study_folder
from benchmarks.valhalla import ValhallaPython, start_valhalla
from routerisk import NoRouteError
from routerisk.regulations.rules import CLOSED, OPEN
from routerisk.routing.planner import RoutePlanner
from routerisk.routing.search.trip import Trip
from routerisk.routing.transport import TransportPlan
from routerisk.schemas.requests import RouteRequest
from routerisk.storage.folder import load_study

_LOAD = [{"cargo": "flammable-gas"}]
_REQUESTS: dict[str, dict[str, str | int]] = {
    "risk": {"objective": "risk"},
    "recommended": {"objective": "recommended"},
    "cvar": {"objective": "cvar"},
    "worst-case": {"objective": "worst-case"},
    "3 alternatives": {"objective": "risk", "alternatives": 3},
}
_WARM_UP_TRIPS = 100
_TRIPS_IN_A_TURN = 50


class _RandomTrip(NamedTuple):
    """A trip, as two nodes of the graph and as the body of a request."""

    nodes: list[int]
    body: dict[str, Any]


class BareSearches:
    """The search for least risk or least time alone, by networkx and by us, with everything made ready beforehand."""

    def __init__(self, planner: RoutePlanner, by_time: bool = False) -> None:
        self._planner = planner
        router = planner.router
        links = planner.network.links
        plan = TransportPlan(planner.network, router, RouteRequest.checked({"from": "0", "to": "0", "load": _LOAD}))
        self._vehicle = plan.lorry(0)
        self._metric = plan.metric()
        ruling = router.rulebook.ruling(self._vehicle)
        if by_time:
            self._metric = router.time(ruling)
        status = ruling.status[router.graph.arc_rule_set]
        arcs = np.flatnonzero(status != CLOSED)
        arcs = arcs[np.argsort(-self._metric.by_arc[arcs])]  # Of parallel arcs, networkx keeps the last that is added.
        columns = [column[arcs].tolist() for column in (links.arc_tail, links.arc_head, self._metric.by_arc)]
        self._graph: nx.DiGraph[int] = nx.DiGraph()
        self._graph.add_weighted_edges_from(zip(*columns, strict=True))
        connected = max(nx.strongly_connected_components(self._graph), key=len)
        self.open_arcs = len(arcs)
        self.nodes = sorted(connected & set(links.arc_tail[status == OPEN].tolist()))

    def seconds_by_networkx(self, trip: _RandomTrip) -> float:
        """Return the time of networkx's search."""
        return cpu_seconds_for(partial(nx.shortest_path, self._graph, *trip.nodes, "weight"))

    def seconds_by_us(self, trip: _RandomTrip) -> float:
        """Return the time of our search, without that of finding the ends on the roads."""
        request = RouteRequest.checked(trip.body)
        stops = [[self._planner.snapper.nearest(end, "")] for end in (request.start, request.end)]
        search = Trip(self._planner.router, self._vehicle, stops)
        return cpu_seconds_for(partial(search.least, search.weights(self._metric)))


@contextmanager
def _start_service(folder: Path) -> Iterator[http.client.HTTPConnection]:
    command = [sys.executable, "-m", "routerisk", "serve", str(folder), "--port", "0", "--no-log"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as server:
        try:
            greeting = next(iter(server.stdout or ()))
            port = re.findall(r":(\d+)/", greeting)[0]
            yield http.client.HTTPConnection("127.0.0.1", int(port))
        finally:
            server.terminate()


def _ask_over_http(connection: http.client.HTTPConnection, body: str) -> None:
    connection.request("POST", "/api/v1/routes", body, {"Content-Type": "application/json"})
    response = connection.getresponse()
    answer = response.read()
    if response.status != 200:
        raise RuntimeError(answer.decode())


def ask_in_process(planner: RoutePlanner, body: str) -> str:
    return planner.answer(RouteRequest.model_validate_json(body)).model_dump_json()


def random_trips(planner: RoutePlanner, nodes: list[int]) -> Iterator[_RandomTrip]:
    """Yield trips between junctions, given by their coordinates. Those with no legal route are left out."""
    links = planner.network.links
    lonlat = np.zeros((len(links.node_id), 2))
    lonlat[links.tail] = links.vertex_lonlat[links.first_vertex[:-1]]
    lonlat[links.head] = links.vertex_lonlat[links.first_vertex[1:] - 1]
    generator = random.Random(1)
    while True:
        ends = generator.sample(nodes, 2)
        start, end = ({"lat": lat, "lon": lon} for lon, lat in lonlat[ends].tolist())
        body = {"from": start, "to": end, "load": _LOAD, "objective": "risk"}
        try:
            planner.answer(RouteRequest.checked(body))
        except NoRouteError:
            continue
        yield _RandomTrip(ends, body)


def main(map_file: MapFile, trips: int = 100, studies: Studies = None, valhalla: ValhallaPython = None) -> None:
    """Time each kind of work by turns, so that a busy spell of the machine hits all alike."""
    seconds: dict[str, list[float]] = defaultdict(list)
    with (
        study_folder(map_file, studies) as folder,
        _start_service(folder) as connection,
        start_valhalla(valhalla, map_file) as peer,
    ):
        planner = RoutePlanner(load_study(folder).network("road"))
        searches = BareSearches(planner)
        searches_by_time = BareSearches(planner, by_time=True)
        drawn = list(islice(random_trips(planner, searches.nodes), _WARM_UP_TRIPS + trips))
        gc.freeze()
        for first in range(0, len(drawn), _TRIPS_IN_A_TURN):
            turn = drawn[first : first + _TRIPS_IN_A_TURN]
            bodies = [trip.body for trip in turn]
            seconds["networkx"] += map(searches.seconds_by_networkx, turn)
            seconds["search"] += map(searches.seconds_by_us, turn)
            seconds["networkx, time"] += map(searches_by_time.seconds_by_networkx, turn)
            seconds["search, time"] += map(searches_by_time.seconds_by_us, turn)
            seconds["HTTP request"] += [
                seconds_for(partial(_ask_over_http, connection, json.dumps(body))) for body in bodies
            ]
            if peer:
                seconds["Valhalla"] += peer.seconds_for(bodies)
            for name, options in _REQUESTS.items():
                texts = [json.dumps(body | options) for body in bodies]
                seconds[name] += [cpu_seconds_for(partial(ask_in_process, planner, text)) for text in texts]
    print(f"{trips} trips on {searches.open_arcs:,} open arcs, after {_WARM_UP_TRIPS} others to warm up.")
    _print_times({name: times[_WARM_UP_TRIPS:] for name, times in seconds.items()})


def _print_times(seconds: dict[str, list[float]]) -> None:
    print("Each pair is the median and the 95th percentile.")
    milliseconds = {name: 1000 * np.nanpercentile(times, [50, 95]) for name, times in seconds.items()}
    for name, own in milliseconds.items():
        faster = milliseconds["networkx"] / own
        searches = own / milliseconds["search"]
        print(
            f"{name:15} {own[0]:7.2f} {own[1]:7.2f} ms   {faster[0]:5.1f} {faster[1]:5.1f} times as fast as networkx"
            f"   {searches[0]:5.1f} {searches[1]:5.1f} searches"
        )
    faster = milliseconds["networkx, time"] / milliseconds["search, time"]
    print(f"By time, with turns, the search is {faster[0]:.0f} ({faster[1]:.0f}) times as fast as networkx's without.")
    faster = milliseconds["networkx"] / milliseconds["HTTP request"]
    print(f"A whole route over HTTP is {faster[0]:.1f} ({faster[1]:.1f}) times as fast as networkx's search alone.")
    if "Valhalla" in seconds:
        ratio = milliseconds["risk"] / milliseconds["Valhalla"]
        print(f"From JSON to JSON, a request takes {ratio[0]:.2f} ({ratio[1]:.2f}) of Valhalla's time.")
        print(f"Valhalla found no route for {np.isnan(seconds['Valhalla']).sum()} of the trips.")


if __name__ == "__main__":
    typer.run(main)
