"""Seeded random problems that cover the whole model, with a taste for its corners."""

import math
from dataclasses import replace
from datetime import UTC, datetime, timedelta

import numpy as np

from tests.helpers import make_problem
from ucbench.model.caps import MINIMUM_SUMS, SUMS, Cap, Minimum
from ucbench.model.chp import Chp
from ucbench.model.limits import Limits
from ucbench.model.reserves import DIRECTIONS, Reserve
from ucbench.model.schedule import State
from ucbench.model.unit import (
    LONG_AGO,
    Initial,
    Mode,
    PiecewiseCurve,
    PolynomialCurve,
    Start,
    Stop,
    Switch,
    Unit,
)

CURVES = ("linear", "piecewise", "quadratic")


def random_problem(
    seed,
    steps=None,
    *,
    whole_mw=False,
    curve=None,
    longest=4,
    sheet=False,
    reserves=False,
    caps=False,
    odd=False,
    modes=False,
    chp=False,
    ramping=False,
    minimums=False,
):
    """A problem of `steps` steps (default: 1 to 40); about one in ten is infeasible.

    With `whole_mw` every power is a whole number, so a 1 MW grid is exact unless the curve is quadratic.
    `curve` is one of `CURVES`. `longest` bounds the minimum times and the gaps between start types.
    `sheet` adds a data sheet's costs and, unless `curve` is given, a curve that is seldom convex, at times
    with negative fuel prices. `reserves` and `caps` add one to three of them, around a change of the clocks.
    `odd` adds values that no real plant has, and that a `Problem` accepts all the same.
    `modes` makes a plant of one to four, `chp` adds district heat, `ramping` its cost, and `minimums` one or
    two. With heat a 1 MW grid is no longer exact.
    """
    draw = _Draw(seed, whole_mw, longest)
    steps = steps or draw.count(1, 40)
    unit = draw.unit(curve or draw.pick(*CURVES))
    problem = make_problem(
        draw.prices(steps),
        unit,
        draw.initial(unit),
        step_minutes=draw.pick(5, 15, 15, 30, 60, 60),
        **draw.costs(steps),
        **draw.limits(unit, steps),
    )
    if sheet:
        problem = draw.data_sheet(problem, keep_curve=curve is not None)
    if odd:
        problem = draw.odd(problem)
    if modes:
        problem = draw.with_modes(problem, curve, sheet, odd)
    if chp:
        problem = replace(problem, chp=draw.chp(problem))
    if ramping:
        problem = replace(problem, ramp_eur_per_mw=draw.pick(0.5, draw.money(0, 10), draw.money(10, 60)))
    if reserves or caps or minimums:
        problem = replace(problem, timezone="Europe/Vienna", begin=draw.begin(problem))
    if reserves:
        problem = replace(problem, reserves=draw.reserves(problem))
    if caps:
        problem = replace(problem, caps=draw.caps(problem))
    return replace(problem, minimums=draw.minimums(problem)) if minimums else problem


class _Draw:
    def __init__(self, seed, whole_mw, longest):
        self.rng, self.whole_mw, self.longest = np.random.default_rng(seed), whole_mw, longest
        # Round money makes ties: with it a MWh often costs exactly one of the prices.
        self.round_money = self.chance(0.3)
        # Round powers make ramps that end exactly on a limit; tenths do so only up to round-off.
        self.quantum = self.pick(1, 1, 5) if whole_mw else self.pick(None, None, None, 0.1, 2.5)

    def chance(self, share):
        return self.rng.random() < share

    def pick(self, *choices):
        return choices[self.rng.integers(len(choices))]

    def count(self, low, high):
        return int(self.rng.integers(low, high + 1))

    def power(self, low, high):
        value = self.rng.uniform(low, high)
        if self.quantum:
            value = min(max(round(value / self.quantum) * self.quantum, low), high)
        return float(round(value) if self.whole_mw else value)

    def money(self, low, high):
        value = self.rng.uniform(low, high)
        return float(round(value, -1) if self.round_money else value)

    def unit(self, curve, near=None):
        """With `near`, its band begins about there."""
        if near is None:
            p_min = 0.0 if self.chance(0.12) else self.power(5, 40)
        else:
            p_min = self.power(near // 2, near + 20)
        p_max = p_min if p_min and self.chance(0.1) else p_min + self.power(2, 60)
        ramp_up, ramp_down = (self.ramp(p_max - p_min) for _ in range(2))
        after = np.cumsum([self.pick(0, 0, 0, 2), *(self.count(0, self.longest) for _ in range(3))])
        return Unit(
            p_min_mw=p_min,
            p_max_mw=p_max,
            ramp_up_mw=ramp_up,
            ramp_down_mw=ramp_down,
            min_up_steps=self.pick(1, self.count(1, self.longest), self.count(1, self.longest)),
            min_down_steps=self.pick(1, self.count(1, self.longest), self.count(1, self.longest)),
            curve=self.curve(curve, p_min, p_max),
            starts=tuple(
                Start(name=f"type {index}", after_steps=int(after[index]), **self.transition(p_min, p_max, 4))
                for index in range(self.pick(1, 2, 3, 3, 4))
            ),
            stop=Stop(**self.transition(p_min, p_max, 3)),
        )

    def ramp(self, width):
        return self.pick(math.inf, self.power(1, 5), self.power(1, 15), self.power(1, width + 10))

    def curve(self, kind, p_min, p_max):
        alpha = self.pick(0.0, self.money(0, 30))
        beta = 2.0 if self.round_money else self.rng.uniform(1.5, 2.5)
        if kind == "linear":
            return PolynomialCurve(alpha, beta)
        if kind == "quadratic":
            return PolynomialCurve(alpha, beta - 0.5, self.pick(1e-4, 0.003, 0.02) * self.rng.uniform(0.5, 1))
        powers = np.unique([p_min, p_max, *(self.power(p_min, p_max) for _ in range(self.count(0, 4)))])
        powers = powers[np.diff(powers, prepend=-1) > 1e-6]
        slopes = beta - 0.5 + np.cumsum([self.pick(0, 0.25, 0.5) for _ in powers[1:]])
        heats = alpha + beta * p_min + np.concatenate(([0], np.cumsum(slopes * np.diff(powers))))
        return PiecewiseCurve(tuple(zip(powers.tolist(), heats.tolist(), strict=True)))

    def transition(self, p_min, p_max, most_steps):
        top = self.pick(p_min, p_min, p_max)
        powers = tuple(
            0.0 if self.chance(0.1) else self.power(0, top)
            for _ in range(0 if self.chance(0.3) else self.count(1, most_steps))
        )
        own_heat = powers and self.chance(0.3)
        return {
            "cost_eur": self.pick(0.0, self.money(0, 100), self.money(0, 600)),
            "power_mw": powers,
            "heat_mw": tuple(2 * power + self.money(0, 30) for power in powers) if own_heat else None,
            "limit_mw": self.power(p_min, p_max + 5) if self.chance(0.3) else None,
        }

    def initial(self, unit):
        state = self.pick(State.OFF, State.OFF, State.ON, State.ON, State.STARTING, State.STOPPING)
        if state == State.STARTING:
            start = self.count(0, len(unit.starts) - 1)
            return Initial(state=state, steps=self.count(0, len(unit.starts[start].power_mw)), start=start)
        if state == State.STOPPING:
            return Initial(state=state, steps=self.count(0, len(unit.stop.power_mw)))
        steps = LONG_AGO if self.chance(0.3) else self.count(0, 2 * self.longest)
        power = self.power(unit.p_min_mw, unit.p_max_mw) if state == State.ON else 0.0
        return Initial(state=state, steps=steps, power_mw=power)

    def prices(self, steps):
        """A MWh costs about 20 to 35 EUR."""
        rng, kind = self.rng, self.pick("noise", "noise", "wave", "wave", "blocks", "spikes", "flat")
        if kind == "noise":
            prices = rng.normal(self.pick(20, 30, 40), self.pick(3, 20, 60), steps)
        elif kind == "wave":
            phase = rng.uniform(0, 7) + np.arange(steps) * 2 * np.pi / rng.uniform(3, 6 * self.longest)
            prices = 28 + self.pick(10, 40) * np.sin(phase) + rng.normal(0, self.pick(0, 3, 12), steps)
        elif kind == "blocks":
            levels = rng.choice([-40.0, 0, 20, 20, 30, 50, 90], steps + 1)
            prices = levels[np.cumsum(rng.random(steps) < 1 / self.count(2, 2 * self.longest))]
        elif kind == "spikes":
            spikes = rng.choice([-500.0, 300, 3000], steps) * (rng.random(steps) < 0.6 / self.longest)
            prices = rng.normal(self.pick(10, 25, 40), 4, steps) + spikes
        else:
            prices = np.full(steps, self.pick(-10.0, 0, 20, 30, 60))
        return np.round(prices, -1) if self.round_money else prices

    def costs(self, steps):
        def level(low, high):
            return self.rng.uniform(low, high, steps) if self.chance(0.3) else self.rng.uniform(low, high)

        if self.round_money:
            return {"fuel_eur_per_mwh": self.pick(10, 10, 10, 0), "om_eur_per_h": self.pick(0, 0, 100)}
        return {
            "fuel_eur_per_mwh": level(7, 12),
            "co2_eur_per_t": level(0, 10),
            "co2_t_per_mwh": self.pick(0.0, 0.2),
            "markup_eur_per_mwh": level(0, 3),
            "om_eur_per_h": level(0, 60),
        }

    def limits(self, unit, steps):
        if self.chance(0.35):
            return {}
        p_min, p_max = unit.p_min_mw, unit.p_max_mw
        low, high, must_run = np.full(steps, p_min), np.full(steps, p_max), np.zeros(steps, dtype=bool)
        middle = self.power(p_min, p_max)
        if self.chance(0.25):
            high[:] = [self.power(middle, p_max) for _ in range(steps)]
        if self.chance(0.15):
            low[:] = [self.power(p_min, middle) for _ in range(steps)]
        windows = self.count(1, 2 + steps // (10 * self.longest))
        for _ in range(windows):
            first = self.count(0, steps - 1)
            span = slice(first, first + self.count(1, self.longest + 1))
            kind = self.pick("outage", "below the band", "derating", "derating", "floor", "must run")
            if kind == "floor":
                low[span] = np.maximum(low[span], self.power(p_min, p_max))
            elif kind == "must run":
                # Of many windows, one would nearly always clash with another.
                must_run[span] |= self.chance(2 / windows)
            else:
                ceiling = self.power(p_min, p_max) if kind == "derating" else self.power(0, p_min)
                high[span] = np.minimum(high[span], 0 if kind == "outage" else ceiling)
        return {"p_min_mw": low, "p_max_mw": high, "must_run": must_run}

    def series(self, steps, low, high):
        if self.chance(0.5):
            return self.money(low, high)
        return np.array([self.money(low, high) for _ in range(steps)])

    def data_sheet(self, problem, keep_curve):
        unit, steps = problem.unit, problem.steps
        curve = unit.curve if keep_curve else self.bent_curve(unit.p_min_mw, unit.p_max_mw)
        starts = tuple(replace(each, fuel_mwh=self.pick(0.0, self.money(0, 40))) for each in unit.starts)
        fuel = problem.fuel_eur_per_mwh
        if not getattr(curve, "gamma_per_mw", 0) and self.chance(0.25):
            fuel = fuel * self.pick(-1, self.rng.choice([-1.0, 0, 1, 1], steps))
        factors = (
            self.rng.choice([0.5, 1, 1.5], steps) if self.round_money else self.rng.uniform(0.9, 1.1, steps)
        )
        return replace(
            problem,
            unit=replace(unit, curve=curve, starts=starts),
            fuel_eur_per_mwh=fuel,
            heat_factor=self.pick(1.0, factors[0], factors),
            vom_eur_per_mwh=self.series(steps, 0, 6),
            start_cost_eur=[self.series(steps, -20, 300) for _ in starts] if self.chance(0.5) else (),
            stop_cost_eur=self.pick(0.0, self.series(steps, -20, 200)),
        )

    def bent_curve(self, p_min, p_max):
        """Its points may reach beyond the band, and its slopes may repeat."""
        low, high = self.pick(p_min, p_min, p_min // 2), self.pick(p_max, p_max, p_max + 5)
        inner = (self.power(low, high) for _ in range(self.pick(1, 1, 2, 3, 9)))
        powers = np.unique([low, high, *inner])
        powers = powers[np.diff(powers, prepend=-1) > 1e-6]
        count = len(powers) - 1
        slopes = (
            self.rng.choice([1.0, 2, 2, 3], count) if self.round_money else self.rng.uniform(1, 3.5, count)
        )
        if self.chance(0.3):
            slopes = np.sort(slopes)[::-1]
        heats = self.money(0, 30) + 2 * low + np.concatenate(([0], np.cumsum(slopes * np.diff(powers))))
        return PiecewiseCurve(tuple(zip(powers.tolist(), heats.tolist(), strict=True)))

    def odd(self, problem):
        unit = problem.unit

        def transition(given):
            change = self.pick(
                {},
                {"limit_mw": self.pick(0.0, self.power(0, unit.p_min_mw), math.inf)},
                {"cost_eur": -self.money(0, 300)},
                {"power_mw": tuple(3 * each for each in given.power_mw)},
                {"heat_mw": tuple(-each for each in given.power_mw)},
            )
            return replace(given, **change)

        unit = replace(
            unit,
            ramp_up_mw=self.pick(0.0, unit.ramp_up_mw, unit.ramp_up_mw),
            ramp_down_mw=self.pick(0.0, unit.ramp_down_mw, unit.ramp_down_mw),
            starts=tuple(map(transition, unit.starts)),
            stop=transition(unit.stop),
        )
        change = self.pick(
            {"heat_factor": self.pick(0.0, self.rng.choice([0.0, 1], problem.steps))},
            {"om_eur_per_h": -self.money(0, 500)},
            {"co2_t_per_mwh": -0.2, "co2_eur_per_t": 0},
            {"p_min_mw": self.rng.choice([0, 0, unit.p_max_mw + 1], problem.steps)},
        )
        return replace(problem, unit=unit, **change)

    def begin(self, problem):
        """The horizon holds a change of the clocks, or the midnight that begins a year, month and week."""
        edges = (2024, 3, 31, 1), (2024, 10, 27, 1), (2023, 12, 31, 23), (2023, 12, 31, 23)
        before = timedelta(minutes=problem.step_minutes * self.count(0, problem.steps))
        return datetime(*self.pick(*edges), tzinfo=UTC) - before

    def reserves(self, problem):
        lengths = [count * problem.step_h for count in (1, 2, 3, 4, 4, 6, 12)]
        usual = self.pick(*lengths)
        width = max(mode.p_max_mw - mode.p_min_mw for mode in problem.unit.all_modes)
        products = []
        for index in range(self.pick(1, 2, 2, 3)):
            lot = self.power(1, max(1.0, width // 3))
            products.append(
                Reserve(
                    name=f"product {index}",
                    direction=self.pick(*DIRECTIONS),
                    max_mw=lot * (self.pick(1, 1, 2, 3) + self.pick(0, 0, 0.5)),
                    lot_mw=lot,
                    block_h=self.pick(usual, usual, usual, None, self.pick(*lengths)),
                    price_eur_per_mw_h=self.series(problem.steps, self.pick(0, 0, -10), self.pick(10, 40)),
                )
            )
        return products

    def caps(self, problem):
        """Each is a share of what running all the time would use, so that many of them bind."""
        caps = []
        for _ in range(self.pick(1, 1, 2, 3)):
            kind, per = self.pick(*SUMS), self.pick("horizon", "horizon", "year", "month", "week", "day")
            hours = problem.steps * problem.step_h
            hours = (min(hours, 24) if per == "day" else hours) * self.rng.uniform(0.05, 0.7)
            energy = hours * problem.unit.p_max_mw
            limits = {
                "starts": self.count(0, 1 + round(hours / problem.step_h) // (6 * self.longest)),
                "hours": self.pick(hours, round(hours)),
                "energy_mwh": self.pick(energy, round(energy)),
                "fuel_mwh": 2.3 * energy,
                "co2_t": 0.46 * energy,
            }
            caps.append(Cap(sum=kind, limit=limits[kind], per=per))
        return caps

    def minimums(self, problem):
        """They ask for as much as a cap would allow. Two in three may be missed at a cost."""
        drawn = [cap for cap in self.caps(problem) + self.caps(problem) if cap.sum in MINIMUM_SUMS][:2]
        return [
            Minimum(
                sum=cap.sum,
                limit=cap.limit,
                per=cap.per,
                used=self.pick(0, 0, cap.limit / 4),
                shortfall_eur=self.pick(None, self.money(0, 20), self.money(0, 600)),
            )
            for cap in drawn or [Cap(sum="hours", limit=problem.step_h)]
        ]

    def chp(self, problem):
        """A duty to supply is short, or few problems would have a schedule."""
        steps, top, must_supply = problem.steps, problem.unit.p_max_mw, self.chance(0.3)
        levels = np.array([self.pick(0.0, self.power(0, top), self.power(0, top)) for _ in range(steps + 1)])
        demand = levels[np.cumsum(self.rng.random(steps) < self.pick(0, 0.3, 1))]
        if must_supply:
            demand = demand * (abs(np.arange(steps) - self.count(0, steps)) <= self.longest) / 2
        return Chp(
            demand_mw=demand,
            power_loss=self.pick(0.0, 0.15, 0.25, 0.5),
            price_eur_per_mwh=self.series(steps, -5, self.pick(10, 40)),
            power_to_heat=self.pick(0.0, 0.5, 1.25),
            max_mw=self.pick(math.inf, self.power(top // 3, top)),
            must_supply=must_supply,
        )

    def with_modes(self, problem, curve, sheet, odd):
        """The bands overlap or leave gaps. Some modes cannot be reached or left."""
        units, steps = [problem.unit], problem.steps
        for _ in range(self.pick(0, 1, 1, 1, 2, 2, 3)):
            units.append(self.unit(curve or self.pick(*CURVES[:2]), units[-1].p_max_mw))
            if sheet and not curve:
                units[-1] = replace(units[-1], curve=self.bent_curve(units[-1].p_min_mw, units[-1].p_max_mw))
            if odd:
                units[-1] = self.odd(make_problem([0], units[-1])).unit
        numbered = list(enumerate(units))
        starts = [
            replace(start, mode=mode, name=f"{start.name} of {mode}")
            for mode, unit in numbered
            for start in (unit.starts if mode == 0 or self.chance(0.35) else ())
        ]
        stops = [
            replace(unit.stop, mode=mode) for mode, unit in numbered if self.chance(0.5 if mode else 0.9)
        ]
        stop, *more_stops = stops or [units[0].stop]
        pairs = [(one, other) for one in range(len(units)) for other in range(len(units)) if one != other]
        switches = [
            self.switch(units, *pair) for pair in pairs if self.chance(0.9 / abs(pair[0] - pair[1]) ** 2)
        ]
        unit = Unit.of_modes(
            tuple(self.mode(*each) for each in numbered),
            min_up_steps=units[0].min_up_steps,
            min_down_steps=units[0].min_down_steps,
            starts=tuple(starts),
            stop=stop,
            more_stops=tuple(more_stops),
            switches=tuple(switches),
        )
        costs = {"start_cost_eur": starts, "more_stop_cost_eur": more_stops, "switch_cost_eur": switches}
        limits = self.limits(unit, steps) if self.chance(0.6) else {}
        if self.chance(0.7):  # a floor for the whole plant bars its small modes
            limits.pop("p_min_mw", None)
        return replace(
            problem,
            unit=unit,
            initial=self.initial_with_modes(unit),
            mode_limits=[self.mode_limits(each, steps) for each in units],
            **{"p_min_mw": 0, "p_max_mw": math.inf, "must_run": False} | limits,
            **{
                name: [self.series(steps, -20, 100) for _ in edges] if sheet else ()
                for name, edges in costs.items()
            },
        )

    def mode(self, number, unit):
        return Mode(
            name=f"mode {number}",
            **{
                name: getattr(unit, name)
                for name in ("p_min_mw", "p_max_mw", "ramp_up_mw", "ramp_down_mw", "curve")
            },
            min_up_steps=self.pick(1, self.count(1, self.longest)),
            min_down_steps=self.pick(0, self.count(0, self.longest), self.count(0, 3 * self.longest)),
            om_eur_per_h=self.pick(0.0, self.money(0, 100)),
            chp_max_mw=self.pick(math.inf, math.inf, self.power(0, unit.p_max_mw)),
        )

    def switch(self, units, source, target):
        top = max(units[source].p_max_mw, units[target].p_max_mw)
        drawn = self.transition(top, top, 3) if self.chance(0.6) else {"cost_eur": self.money(0, 100)}
        return Switch(
            from_mode=source,
            to_mode=target,
            fuel_mwh=self.pick(0.0, self.money(0, 10)),
            counts_as_start=self.chance(0.5),
            **drawn | {"limit_mw": None},
        )

    def mode_limits(self, unit, steps):
        limits = self.limits(unit, steps) if self.chance(0.4) else {}
        return Limits(**{name: values for name, values in limits.items() if name != "must_run"})

    def initial_with_modes(self, unit):
        down = [self.pick(LONG_AGO, self.count(1, 2 * self.longest)) for _ in unit.modes]
        edges = [each for each in (*unit.starts, *unit.stops, *unit.switches) if each.power_mw]
        steps, more = self.count(0, 2 * self.longest), self.count(0, self.longest)
        if not edges or self.chance(0.7):
            if self.chance(0.4):
                return Initial(steps=steps, down_steps=tuple(max(each, steps) for each in down))
            mode = self.count(0, len(unit.modes) - 1)
            power = self.power(unit.modes[mode].p_min_mw, unit.modes[mode].p_max_mw)
            times = {"steps": steps, "up_steps": steps + more, "down_steps": tuple(down)}
            return Initial(state=State.ON, mode=mode, power_mw=power, **times)
        edge = self.pick(*edges)
        done = self.count(0, len(edge.power_mw))
        if isinstance(edge, Stop):
            return Initial(state=State.STOPPING, steps=done, mode=edge.mode, down_steps=tuple(down))
        down[edge.mode if isinstance(edge, Start) else edge.to_mode] = LONG_AGO  # or it could not have begun
        if isinstance(edge, Start):
            return Initial(
                state=State.STARTING, steps=done, start=unit.starts.index(edge), down_steps=tuple(down)
            )
        modes = {"mode": edge.to_mode, "from_mode": edge.from_mode, "down_steps": tuple(down)}
        return Initial(state=State.SWITCHING, steps=done, up_steps=done + more + 1, **modes)
