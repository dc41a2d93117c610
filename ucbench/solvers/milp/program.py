"""A PuLP problem under construction, which can also be read as arrays."""

from collections.abc import Iterable
from itertools import chain
from typing import TypeAlias

import numpy as np
import pulp

from ucbench.model.problem import Floats
from ucbench.solvers.milp.deadline import Deadline
from ucbench.solvers.milp.matrix import Matrix

# A variable that the rules hold at 0 is None, and drops out of every sum.
Variable: TypeAlias = pulp.LpVariable | None
Terms = Iterable[tuple[Variable, float]]


class Program:
    """It minimises cost, the negative of revenue: solvers disagree on the signs in a maximisation."""

    def __init__(self, deadline: Deadline) -> None:
        self.lp = pulp.LpProblem("unit_commitment", pulp.LpMinimize)
        self.lp.setObjective(pulp.LpAffineExpression())
        self.deadline = deadline
        self.contradictory = False  # a rule fails whatever the variables are
        self.columns: dict[pulp.LpVariable, int] = {}
        self.constraints: list[pulp.LpConstraint] = []
        self._steps: list[int] = []

    def variable(
        self,
        name: str,
        step: int,
        upper: float = 1,
        *,
        lower: float = 0,
        earns: float = 0,
        binary: bool = False,
    ) -> pulp.LpVariable:
        self.deadline.check()
        category = pulp.LpInteger if binary else pulp.LpContinuous
        variable = self.lp.add_variable(f"{name}_{step}", lower, upper, category)
        self.lp.objective[variable] = -earns
        self.columns[variable] = len(self.columns)
        self._steps.append(step)
        return variable

    def at_most(self, name: str, terms: Terms, rhs: float = 0) -> None:
        self._add(name, terms, pulp.LpConstraintLE, rhs)

    def equal(self, name: str, terms: Terms, rhs: float = 0) -> None:
        self._add(name, terms, pulp.LpConstraintEQ, rhs)

    def _add(self, name: str, terms: Terms, sense: int, rhs: float) -> None:
        self.deadline.check()
        total = pulp.LpAffineExpression()
        for variable, factor in terms:
            if variable is not None and abs(factor) > 1e-9:
                total[variable] = total.get(variable, 0) + factor
        if total:
            self.constraints.append(pulp.LpConstraint(total, sense, name, rhs))
            self.lp.addConstraint(self.constraints[-1])
        elif rhs < 0 or (rhs and sense == pulp.LpConstraintEQ):
            self.contradictory = True

    def matrix(self) -> Matrix:
        sums = [constraint.expr for constraint in self.constraints]
        lengths = np.array([len(each) for each in sums])
        columns = np.fromiter(map(self.columns.__getitem__, chain.from_iterable(sums)), np.int32)
        entries = np.fromiter(chain.from_iterable(each.values() for each in sums), float)
        column_step = np.array(self._steps, np.int32)
        row_step = np.maximum.reduceat(column_step[columns], np.cumsum(lengths) - lengths)
        order = np.argsort(row_step, kind="stable")
        entry_order = np.argsort(np.repeat(row_step, lengths), kind="stable")
        families: dict[str, int] = {}
        family = [
            families.setdefault(each.name.rpartition("_")[0], len(families)) for each in self.constraints
        ]
        return Matrix(
            cost=np.fromiter(self.lp.objective.values(), float),
            lower=np.array([variable.lowBound for variable in self.columns], float),
            upper=np.array([variable.upBound for variable in self.columns], float),
            integer=np.array([variable.cat == pulp.LpInteger for variable in self.columns]),
            column_step=column_step,
            rows=np.repeat(np.arange(len(sums), dtype=np.int32), lengths[order]),
            columns=columns[entry_order],
            entries=entries[entry_order],
            rhs=np.array([-constraint.constant for constraint in self.constraints], float)[order],
            equal=np.array([each.sense == pulp.LpConstraintEQ for each in self.constraints])[order],
            family=np.array(family, np.int32)[order],
            row_step=row_step[order],
        )

    def read(self, variables: list[Variable], values: Floats) -> Floats:
        return np.array([0.0 if each is None else values[self.columns[each]] for each in variables])

    def earned(self, variables: list[Variable], values: Floats) -> float:
        """By those of the 0-or-1 variables that are 1."""
        chosen = np.flatnonzero(self.read(variables, values) > 0.5)
        return -float(sum(self.lp.objective[variables[index]] for index in chosen))
