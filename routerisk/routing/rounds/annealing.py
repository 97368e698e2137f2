"""This module looks for a good order of many stops by simulated annealing. It proves nothing.

The cost of a leg depends on the load, the hour and the direction, so each trial prices its order afresh from the first
stop that it moves. The seeds are fixed, so the same request gives the same order unless the time limit cuts it short.
"""

import time
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from routerisk.compute.arrays import Array
from routerisk.compute.jit import compiled, compiled_without_refcounts
from routerisk.compute.stopping import while_wanted
from routerisk.routing.rounds.load import share_of_full_load
from routerisk.routing.rounds.problem import BEST_LEGS, START, OrderProblem, time_leg

_TRIALS_PER_CUBED_STOP = 12
_FEWEST_TRIALS = 4000
_MOST_TRIALS = 1_000_000
_RUNS = 3
# Each run cools through these temperatures, which are shares of the mean cost of a leg.
_TEMPERATURES = np.geomspace(0.5, 0.005, 12)
_LATENESS_OF_A_LEG_S = 120  # To be this late costs as much as a mean leg.
_LATENESS_OF_NO_LEG_S = 1e6
_LONGEST_MOVED_RUN = 3
# These are the columns of an order's running totals.
_COST, _READY_S, _LATE_S = range(3)


class Annealed(NamedTuple):
    """This is the best order that was found, as places, and whether the time limit ended the search."""

    order: list[int]
    is_cut_short: bool


def anneal(problem: OrderProblem, order: Sequence[int], deadline: float) -> Annealed:
    """Improve on an order until `time.monotonic` passes a deadline at the latest. Lateness counts before all cost."""
    count = len(order)
    best = np.array([*order, 0])
    if count < 2:
        return Annealed(list(order), False)
    all_trials = int(np.clip(_TRIALS_PER_CUBED_STOP * count**3, _FEWEST_TRIALS, _MOST_TRIALS))
    trials = all_trials // (_RUNS * len(_TEMPERATURES))
    leg_cost = _usual_leg_cost(problem)
    for run in range(_RUNS):
        current = best.copy()
        for step, temperature in while_wanted(enumerate(_TEMPERATURES * leg_cost)):
            seed = run * len(_TEMPERATURES) + step
            _try_changes(problem, current, best, temperature, leg_cost / _LATENESS_OF_A_LEG_S, trials, seed)
            if time.monotonic() > deadline:
                return Annealed(best[:-1].tolist(), True)
    return Annealed(best[:-1].tolist(), False)


def _usual_leg_cost(problem: OrderProblem) -> float:
    """Return the cost of a leg to a fairly near stop, which is the scale of what a change of order can save."""
    is_legal = np.isfinite(problem.duration_s[BEST_LEGS])
    if not is_legal.any():
        return 1.0
    cost = (problem.cost[BEST_LEGS] + problem.risk[BEST_LEGS])[is_legal]
    cost += problem.price_of_second * problem.duration_s[BEST_LEGS][is_legal]
    return float(np.quantile(cost, min(3 / problem.stop_count, 0.5)) or cost.mean() or 1.0)


@compiled
def _try_changes(
    problem: OrderProblem, order: Array, best: Array, temperature: float, late_price: float, trials: int, seed: int
) -> None:
    """Change an order at one temperature, and keep the best that is seen in `best`. Both end with the depot."""
    np.random.seed(seed)
    widest = np.max(problem.first_arrival[1:] - problem.first_arrival[:-1])
    totals = np.zeros((len(order), widest, 3))
    best_cost, best_late_s = _price(problem, best, 0, totals, late_price)
    cost, late_s = _price(problem, order, 0, totals, late_price)
    trial = order.copy()
    trial_totals = totals.copy()
    for _ in range(trials):
        first = _change(order, trial)
        if first:
            _copy_rows(totals, trial_totals, first - 1, first)
        trial_cost, trial_late_s = _price(problem, trial, first, trial_totals, late_price)
        rise = trial_cost - cost + late_price * (trial_late_s - late_s)
        if rise > -temperature * np.log(np.random.random()):
            continue
        order[:] = trial
        _copy_rows(trial_totals, totals, first, len(order))
        cost = trial_cost
        late_s = trial_late_s
        if (late_s, cost) < (best_late_s, best_cost):
            best[:] = order
            best_cost = cost
            best_late_s = late_s


@compiled_without_refcounts
def _copy_rows(source: Array, target: Array, first: int, stop: int) -> None:
    for position in range(first, stop):
        for stand in range(source.shape[1]):
            for column in range(source.shape[2]):
                target[position, stand, column] = source[position, stand, column]


@compiled_without_refcounts
def _change(order: Array, trial: Array) -> int:
    """Write an order into `trial` with one random change, and return the first position that it moves.

    The change reverses a run of stops, or moves a few stops from one end of a run to the other.
    """
    count = len(order) - 1
    first = np.random.randint(count)
    last = (first + 1 + np.random.randint(count - 1)) % count
    if last < first:
        first, last = last, first
    length = last - first + 1
    for position in range(len(order)):
        trial[position] = order[position]
    shift = np.random.randint(-_LONGEST_MOVED_RUN, _LONGEST_MOVED_RUN + 2)
    if shift > _LONGEST_MOVED_RUN:
        shift = np.random.randint(length)
    for offset in range(length):
        if shift % length == 0:
            trial[first + offset] = order[last - offset]
        else:
            trial[first + offset] = order[first + (offset + shift) % length]
    return first


@compiled_without_refcounts
def _price(problem: OrderProblem, order: Array, first: int, totals: Array, late_price: float) -> tuple[float, float]:
    """Return an order's cost and lateness, and write its `totals` as [position, stand, column] from `first` on.

    Each stand keeps only its best way there. A lorry that is late goes on as if it had come at closing time, so that
    one delay is counted once.
    """
    first_arrival = problem.first_arrival
    hours = problem.hours
    duration_s = problem.duration_s[BEST_LEGS]
    delivered_t = 0.0
    for position in range(first):
        delivered_t += problem.load.unload_t[order[position]]
    best_cost = np.inf
    best_late_s = np.inf
    for position in range(first, len(order)):
        place = order[position]
        starts = range(START, START + 1)
        if position:
            starts = range(first_arrival[order[position - 1]], first_arrival[order[position - 1] + 1])
        share = share_of_full_load(problem.load, delivered_t)
        delivered_t += problem.load.unload_t[place]
        best_key = np.inf
        for stand, end in enumerate(range(first_arrival[place], first_arrival[place + 1])):
            least_key = np.inf
            for previous, start in enumerate(starts):
                cost = 0.0
                ready_s = 0.0
                late_s = 0.0
                if position:
                    cost = totals[position - 1, previous, _COST]
                    ready_s = totals[position - 1, previous, _READY_S]
                    late_s = totals[position - 1, previous, _LATE_S]
                slot, arrive_s = time_leg(
                    duration_s, problem.is_cut_off, problem.slot_start_s, start, end, place, ready_s
                )
                if arrive_s == np.inf:
                    arrive_s = ready_s
                    late_s += _LATENESS_OF_NO_LEG_S
                cost += problem.cost[BEST_LEGS, slot, start, end] + share * problem.risk[BEST_LEGS, slot, start, end]
                late_s += max(arrive_s - hours.closes_s[place], 0.0)
                ready_s = max(min(arrive_s, hours.closes_s[place]), hours.opens_s[place]) + hours.service_s[place]
                key = cost + problem.price_of_second * ready_s + late_price * late_s
                if key < least_key:
                    least_key = key
                    totals[position, stand, _COST] = cost
                    totals[position, stand, _READY_S] = ready_s
                    totals[position, stand, _LATE_S] = late_s
                if key < best_key:
                    best_key = key
                    best_cost = cost + problem.price_of_second * ready_s
                    best_late_s = late_s
    return best_cost, best_late_s
