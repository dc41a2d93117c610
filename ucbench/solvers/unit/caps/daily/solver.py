"""Runs the DP through the horizon, and reads its best path."""

import math
from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ucbench.jit.arrays import Records
from ucbench.jit.kernels import plain
from ucbench.model.calendar import Ints
from ucbench.model.problem import Floats, Problem, compact
from ucbench.model.schedule import State
from ucbench.solvers.unit.caps.daily import layers
from ucbench.solvers.unit.caps.daily.days import add_day
from ucbench.solvers.unit.caps.daily.layout import CARRIED, EVENT, NODE, PRICE, Tables
from ucbench.solvers.unit.caps.daily.quotas import DailyQuotas
from ucbench.solvers.unit.caps.daily.runs import SPARE_LAYERS, fix_potentials
from ucbench.solvers.unit.caps.decisions import Decision
from ucbench.solvers.unit.caps.rows import high_prices
from ucbench.solvers.unit.general import layout
from ucbench.solvers.unit.general.layout import ALLOWED, NEVER, NONE
from ucbench.solvers.unit.general.setup.model import build_model, curve_table, history_fields, ordered_edges
from ucbench.solvers.unit.general.setup.work import NO_BONUS, allocate_work, first_sizes
from ucbench.solvers.unit.general.tangents import tangents_at
from ucbench.solvers.unit.plant import OFF, plant_of
from ucbench.solvers.unit.tally import ENERGY, FUEL, STEPS

MOST_STEPS_A_DAY = 300
_CLASSES = 48  # of a day's steps, unless they must be counted exactly
_TANGENTS = 16
_DAYS_A_CALL = 32
_ROUND_OFF = 1e-13


class Plan(NamedTuple):
    bound: float
    commitment: Decision
    chosen: Ints  # by day: the place of its price among those that were tried


def best_plan(
    problem: Problem,
    quotas: DailyQuotas,
    tried: Floats,
    references: Floats,
    bonus: Records | None,
    spend: Callable[[int], None],
) -> Plan | None:
    """For a problem without caps and minimums, whose reserves count as the `bonus`.

    There is none if no path keeps the limits, or if the functions outgrow their room. `spend` hears of the
    function steps as they are done.
    """
    sweep = _Sweep(
        replace(problem, reserves=()), quotas, tried, references, NO_BONUS if bonus is None else bonus
    )
    return sweep.run(spend)


class _Sweep:
    def __init__(
        self, problem: Problem, quotas: DailyQuotas, tried: Floats, references: Floats, bonus: Records
    ) -> None:
        self._plant = plant = plant_of(problem)
        self._model = model = build_model(problem)  # the kernels change its prices, so it is not shared
        self._edges = edges = ordered_edges(plant)
        curves = curve_table(
            [
                tangents_at(each.curve, np.unique(np.linspace(each.p_min, each.p_max, _TANGENTS)))
                for each in plant.modes
            ]
        )
        segments = curves.shape[1] + 1 + bonus.shape[2]
        sizes = first_sizes(model, segments - 1)
        sizes = sizes._replace(most_pieces=2 * sizes.most_pieces, checkpoints=0, arrivals=0, nodes=1)
        self._work = allocate_work(model, segments, sizes)
        self._days, prices = quotas.days, tried.shape[1]
        day, history = int((self._days["end"] - self._days["first"]).max()), plant.history
        # With one price, a run's value need not be cut at the day's beginning.
        reach = 2 * day if prices == 1 else 0
        self._min_up = min_up = min(
            max(plant.min_up, min(each.min_up for each in plant.modes)), plant.steps + 1
        )
        coldest = min(max(each.shortest for each in plant.starts), plant.steps - min(history.arrival, 0))
        self._past = past = max(coldest, min_up, reach) + 1
        rows, kinds = past + day, len(edges) + 1
        span, stride = rows + model.longest_edge + 1, 1 if quotas.counts_steps else max(day // _CLASSES, 1)
        self._starts = [number for number, each in enumerate(edges) if each.source == OFF]
        self._stops = [number for number, each in enumerate(edges) if each.target == OFF]
        self._carried = np.zeros((kinds, span), CARRIED)
        self._carry_history()
        self._events_a_day = self._carried.size * (2 * day // min_up + 4)
        stops, slot = len(self._stops), sizes.most_pieces + segments + 4
        kept_layers = SPARE_LAYERS + rows + len(self._days) + 1
        slots = layers.SLOTS_OF_ROOM * (layers.SPARE_ROOMS + len(plant.modes)) + kept_layers * len(
            plant.modes
        )
        values = kinds * prices * (span + (span - past + 1) * (day // stride + 1))
        switching = (
            len(edges) * (model.longest_edge + 1) if any(each.length for each in plant.switches) else 0
        )
        switch_costs = sum(float(np.abs(each.cost).max()) for each in plant.switches)
        is_fuel = quotas.priced_sum == FUEL
        self._tables = Tables(
            {
                "rate": (np.float64, (plant.steps,)),
                "pieces": (layout.PIECE, (slots * slot,)),
                "switching": (np.float64, (kept_layers, switching)),
                "arriving": (np.float64, (len(edges),)),
                **dict.fromkeys(("edge_costs", "heads"), (np.float64, (len(edges), rows, prices))),
                "trajectories": (np.float64, (len(edges), model.longest_edge, rows, prices)),
                "margins": (np.float64, (rows, prices)),
                "potentials": (np.int64, (rows,)),
                "tails": (np.float64, (stops, rows, prices)),
                "cuts": (np.int64, (stops, rows, prices)),
                "short_runs": (np.float64, (prices, stops, day, day + reach, len(self._starts))),
                "nodes": (NODE, (kinds * span,)),
                "values": (np.float64, (values,)),
                "sources": (np.int32, (values,)),
                **dict.fromkeys(("added", "summed"), (np.float64, (prices,))),
                "events": (EVENT, (0,)),
            },
            past=past,
            span=span,
            reach=reach,
            min_up=min_up,
            earliest_stop=max(history.may_stop, history.may_leave),
            stride=stride,
            floor=-(
                high_prices(problem)[STEPS] * (model.crossing + model.longest_edge + 1) + 2 * switch_costs
            ),
            opening=np.array([history_fields(plant, history, 0)[0]], layout.HISTORY),
            starts=np.array(self._starts, np.int64),
            stops=np.array(self._stops, np.int64),
            days=self._days,
            prices=plain(tried, np.float64),
            refunds=plain(quotas.refunds(tried), np.float64),
            references=plain(references, np.float64),
            own_gain=(problem.price_eur_per_mwh - plant.power_cost) * plant.step_h,
            own_rate=model.rate,
            energy=plant.step_h * (quotas.priced_sum == ENERGY),
            fuel=compact(problem.heat_factor) * plant.step_h * is_fuel,
            edge_fuel=np.array([each.fuel_mwh * is_fuel for each in edges], float),
            curves=curves,
            bonus=bonus,
            slot=slot,
            bands=model.modes.copy(),
            first_daily=SPARE_LAYERS + rows,
            carried=self._carried.ravel(),
            events_used=1,  # the first stands for the history
        )

    def _carry_history(self) -> None:
        history, values, past = self._plant.history, self._carried["value"], self._past
        values[:] = NEVER
        edge = history_fields(self._plant, history, 0)[0][1]
        if history.mode == OFF:
            values[self._stops[0] if edge == NONE else edge, max(past + history.arrival, 0)] = 0
        elif history.under_way and history.under_way.state == State.STARTING:
            values[edge, past + history.arrival] = 0
        else:
            values[-1, : past + 1] = 0

    def run(self, spend: Callable[[int], None]) -> Plan | None:
        model, work, tables, days = self._model, self._work, self._tables, len(self._days)
        for end in range(days, 0, -_DAYS_A_CALL):
            fix_potentials(model, work, tables, max(end - _DAYS_A_CALL, 0), end)
            spend(0)
        events, spent = np.zeros(1, EVENT), 0
        for day in range(days):
            if len(events) < tables.events_used + self._events_a_day:
                kept, events = (
                    events[: tables.events_used],
                    np.empty(2 * (tables.events_used + self._events_a_day), EVENT),
                )
                events[: len(kept)] = kept
            add_day(model, work, tables, day, events)
            spend(tables.function_steps - spent)
            spent = tables.function_steps
            if work.halt[0]:
                return None
        # A stop may lie anywhere, but a run must reach the horizon's end.
        self._carried["value"][[*self._starts, -1], : self._past] = NEVER
        value, path = self._carried.ravel()[self._carried["value"].argmax()].tolist()
        if value < ALLOWED:
            return None
        taken = []
        while path:
            edge, step, path = events[path].tolist()
            taken.append((edge, step))
        chosen = np.array([step for edge, step in reversed(taken) if edge == PRICE])
        commitment = self._commitment([each for each in reversed(taken) if each[0] != PRICE])
        return Plan(value + _ROUND_OFF * abs(value), commitment, chosen)

    def _commitment(self, taken: list[tuple[int, int]]) -> Decision:
        """Where the plant runs and where it is off, from its starts and stops and the steps they begin in."""
        plant, history = self._plant, self._plant.history
        runs, high = np.zeros(plant.steps, bool), np.full(plant.steps, math.inf)
        is_starting = history.under_way and history.under_way.state == State.STARTING
        since = max(history.arrival, 0) if history.mode == OFF or is_starting else 0
        is_off = history.mode == OFF
        for number, begin in [*taken, (NONE, plant.steps)]:
            if is_off:
                high[since:begin] = 0
            else:
                runs[since:begin] = True
            since, is_off = begin + self._edges[number].length, not is_off
        return Decision(slice(None), runs, np.where(runs, 0, math.inf), high)
