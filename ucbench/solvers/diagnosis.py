"""Says when and why a problem has no schedule, caps and minimums aside.

It follows every state that the plant can reach, step by step and without a thought of money. The first step
that none of them survives is the time; what stopped each of them there is the cause.
"""

from ucbench.model.problem import Problem
from ucbench.model.schedule import State
from ucbench.solvers.terms import SLACK_MW
from ucbench.solvers.unit.plant import OFF, Edge, plant_of
from ucbench.solvers.unit.reach import Reach, Rules, Run, Way


def explain_infeasible(problem: Problem) -> str:
    """The time and the rule that fails, or an empty string if these rules allow a schedule."""
    rules = Rules(plant_of(problem))
    reach = rules.history()
    for step in range(problem.steps):
        following = rules.advance(reach, step)
        if not any(following):
            when, words = problem.time_at(step).isoformat(timespec="minutes"), _Words(problem, rules, step)
            obstacles = "; ".join(dict.fromkeys(words.obstacles(reach)))
            return f"{when} (step {step}): {words.demand()}, but {obstacles}"
        reach = following
    return ""


class _Words:
    """What a step demands, and what keeps each reachable state from meeting that."""

    def __init__(self, problem: Problem, rules: Rules, step: int) -> None:
        self.problem, self.rules, self.plant, self.step = problem, rules, rules.plant, step
        self.must_run, self.modes = not rules.may_be_off[step], range(len(rules.plant.modes))
        self.heat = float(problem.chp.demand_mw[step]) if problem.chp and problem.chp.must_supply else 0.0

    def demand(self) -> str:
        low, high = self.problem.p_min_mw[self.step], self.problem.p_max_mw[self.step]
        if self.heat:
            return f"district heat: the unit must supply {self.heat:g} MW"
        if self.must_run:
            return "must run: the unit must be on"
        if high <= 0:
            return "outage: p_max_mw is 0, so the unit must be off"
        if high < low:
            return f"power band: p_max_mw ({high:g}) is below p_min_mw ({low:g}), so the unit cannot be on"
        if self.problem.unit.modes:
            return "power band: the unit must keep its limits, and if it is on those of its mode"
        return f"power band: if it is on, the unit must give {low:g} to {high:g} MW"

    def obstacles(self, reach: Reach) -> list[str]:
        rules, step = self.rules, self.step
        ways, is_open = rules.ways(reach, step), [rules.may_be_on(mode, step) for mode in self.modes]
        found = [
            self._why_barred(way.edge, way.arrival)
            for way in ways
            if way.arrival > step and _is_switch(way.edge)
        ]
        if self.must_run and not any(is_open):
            return [self._in(mode) + self._why_closed(mode) for mode in self.modes] + found
        for mode in self.modes:
            staying = [rules.ramped(run) for run in reach.runs if run.mode == mode]
            arriving = [way for way in ways if way.arrival == step and way.edge.target == mode]
            if is_open[mode]:
                found += [self._in(mode) + each for each in self._why_off_band(mode, staying, arriving)]
                continue
            if self.problem.unit.modes and (staying or arriving) and self.problem.p_max_mw[step] > 0:
                found.append(self._in(mode) + self._why_closed(mode))
            found += [
                f"{_noun(way.edge)} has ended, and an on step must follow it"
                for way in arriving
                if way.edge.source == OFF or way.edge.planned
            ]
        edges = self.plant.switches + (() if self.must_run else self.plant.stops)
        found += [why for edge in edges if (why := self._why_not_begun(edge, reach.runs))]
        if self.must_run:
            return found or [self._why_not_on(reach, ways)]
        found += [
            f"the {'stop' if way.edge.target == OFF else 'start'} trajectory cannot be cut short"
            for way in ways
            if way.arrival > step and not _is_switch(way.edge)
        ]
        stopless = {run.mode for run in reach.runs} - {stop.source for stop in self.plant.stops}
        return found + [f"{self._name(mode)} has no stop" for mode in sorted(stopless)]

    def _name(self, mode: int) -> str:
        return f"mode {self.problem.unit.all_modes[mode].name!r}"

    def _in(self, mode: int) -> str:
        return f"in {self._name(mode)} " if self.problem.unit.modes else ""

    def _switch(self, edge: Edge) -> str:
        return f"the transition from {self._name(edge.source)} to {self._name(edge.target)}"

    def _why_closed(self, mode: int) -> str:
        low, high = (float(side[self.step]) for side in self.problem.band(mode))
        if high <= 0:
            return "p_max_mw is 0 (an outage)"
        if high < low:
            return f"p_max_mw ({high:g}) is below p_min_mw ({low:g})"
        return self._why_no_heat(mode, high)

    def _why_no_heat(self, mode: int, load: float) -> str:
        most = self.plant.modes[mode].most_chp
        if (allowed := most[min(self.step, len(most) - 1)]) < self.heat:
            return f"it can deliver only {allowed:g} MW of heat"
        return (
            f"that heat takes a load of {self.heat * self.plant.load_per_chp:g} MW, and {load:g} is the most"
        )

    def _why_off_band(self, mode: int, staying: list[Run], arriving: list[Way]) -> list[str]:
        low, high, found = self.rules.low[mode][self.step], self.rules.high[mode][self.step], []
        band = f", and the band is {low:g} to {high:g} MW" if self.must_run or self.problem.unit.modes else ""
        if below := [run.high for run in staying if run.high < low]:
            found.append(f"the ramp up reaches only {max(below):g} MW{band}")
        if above := [run.low for run in staying if run.low > high]:
            found.append(f"the ramp down leaves {min(above):g} MW or more{band}")
        return found + [
            f"{_noun(way.edge)} allows {max(way.low, 0):g} to {way.high:g} MW in its first on step{band}"
            for way in arriving
        ]

    def _why_barred(self, edge: Edge, arrival: int) -> str:
        load, limits = edge.planned[self.step - arrival], self.problem.limits
        low, high = limits.p_min_mw[self.step], limits.p_max_mw[self.step]
        if high <= 0:
            return f"{self._switch(edge)} cannot be cut short"
        if low - SLACK_MW <= load <= high + SLACK_MW:
            return f"during {self._switch(edge)} {self._why_no_heat(edge.target, load)}"
        limit = f"below p_min_mw ({low:g})" if load < low else f"above p_max_mw ({high:g})"
        return f"{self._switch(edge)} has {load:g} MW, which is {limit}"

    def _why_not_begun(self, edge: Edge, runs: list[Run]) -> str:
        """Empty if the edge can begin, or if its source cannot be reached."""
        runs = [run for run in runs if run.mode == edge.source]
        free = [run for run in runs if self.rules.earliest(run.clocks, edge) <= self.step]
        if not runs or any(self.rules.is_in_reach(run, edge) for run in free):
            return ""
        what = self._switch(edge) if _is_switch(edge) else "a stop"
        if not free:
            clocks = min((run.clocks for run in runs), key=lambda each: self.rules.earliest(each, edge))
            until = self.rules.earliest(clocks, edge)
            if clocks[edge.source] == until and self.problem.unit.modes:
                return f"the minimum up time of {self._name(edge.source)} bars {what} until step {until}"
            clock = f"down time of {self._name(edge.target)}" if _is_switch(edge) else "up time"
            return f"the minimum {clock} bars {what} until step {until}"
        low, high = min(run.low for run in free), max(run.high for run in free)
        if _is_switch(edge):
            return (
                f"{what} needs {max(edge.last_low, 0):g} to {edge.last_high:g} MW in the on step before it, "
                f"which has {low:g} to {high:g} MW"
            )
        return (
            f"{self._in(edge.source)}it cannot stop: after the steepest ramp down its last on step has "
            f"{low:g} MW, and the stop allows {edge.last_high:g}"
        )

    def _why_not_on(self, reach: Reach, ways: list[Way]) -> str:
        if arrivals := [way.arrival for way in ways if way.edge.source == OFF]:
            return f"no start trajectory can end in time: the earliest leads to on at step {min(arrivals)}"
        if not (rests := reach.off_since[:1] + [rest.since for rest in reach.held_off]):
            return "the stop trajectory and the minimum down time must pass first"
        if (until := min(rests) + self.plant.min_down) > self.step:
            return f"the minimum down time bars a start until step {until}"
        return "the minimum down time of each mode that has a start bars it"


def _is_switch(edge: Edge) -> bool:
    return edge.state == State.SWITCHING


def _noun(edge: Edge) -> str:
    return "a transition" if _is_switch(edge) else "a start"
