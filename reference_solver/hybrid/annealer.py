"""One search: rounds of annealing, each from hot to frozen."""

from fractions import Fraction
from typing import Any

import numpy as np

from plp_data.evaluation.score import Score
from plp_data.model.numbers import Ints
from plp_data.model.problem import problem_data
from reference_solver.clock import Budget, Pace
from reference_solver.hybrid.parameters import Parameters
from reference_solver.hybrid.repacking import repack
from reference_solver.hybrid.temperatures import LEVELS, TemperatureSchedule
from reference_solver.kernels.cells import make_cells
from reference_solver.kernels.chain_exchange import exchange_chains, make_chain
from reference_solver.kernels.hybrid import improve
from reference_solver.kernels.loading import load_kernel
from reference_solver.kernels.search import make_search
from reference_solver.kernels.state import Problem, cost_unit, make_random, make_state
from reference_solver.openings import openings
from reference_solver.run import Run

_TRUE_WEIGHTS_FROM = 48  # of the levels
_FIRST_ROUND = 0.04  # of the budget
# For a typical order above a capacity, in typical costs of a move.
_LEAST_PENALTY, _MOST_PENALTY = 4, 4e7
# Under dated rules, an overload that will not go away is gathered in few cells: from this level on, each
# of them counts as so many more typical orders.
_SURCHARGE_FROM, _SURCHARGE = 64, 2
_REPACKING_LEVELS, _REPACKING_TIME = (52, 63), 0.3  # of the time that is left


class Annealer:
    """`floor` is a lower bound that does not depend on the clock, so that runs can be repeated."""

    def __init__(
        self, run: Run, problem: Problem, slots: Ints, parameters: Parameters, number: int, floor: Fraction
    ) -> None:
        self._run, self._parameters, self._floor = run, parameters, floor
        self._problem = problem._replace(rows=problem.rows.copy())
        self._total_unit_cost = float(problem.rows["unit_cost"][-1])
        self._schedule = TemperatureSchedule(problem)
        self._penalty_unit = self._schedule.move_cost / problem.demands.mean()
        self._surcharge = _SURCHARGE * problem.demands.mean() if problem.rules else 0
        self._packed = self._stay_feasible = False
        self._random = make_random(run.seed, number)
        self._chain = make_chain(problem) if parameters.chain_rate else None
        self._paces = {improve: Pace(), exchange_chains: Pace()}
        self._resisting: set[int] = set()
        self._offered: tuple[int, float] | None
        self._next_offer = 0
        self._best_score: Score | None = None
        self._start_from(slots)

    def _start_from(self, slots: Ints) -> None:
        if self._problem.rules:
            slots = openings(self._run.instance).nearest(slots)
        rates = {
            name: getattr(self._parameters, name)
            for name in ("pair_rate", "block_rate", "mixed_rate", "size_bias")
        }
        self._state = make_state(self._run.instance, self._problem, slots)
        self._search = make_search(self._problem, slots, self._random, self._parameters.rarity, **rates)
        self._usual_draws = self._search.sampler.orders.copy()
        self.best_slots, self._offered = slots, (0, 0.0)

    def take_packed(self, slots: Ints) -> None:
        """Go on from a feasible plan that annealing did not find, and may not find again."""
        self.best_slots, self._best_score = slots, self._run.offer(slots)
        self._packed = self._stay_feasible = True

    @property
    def _least_penalty(self) -> float:
        return float((_MOST_PENALTY if self._stay_feasible else _LEAST_PENALTY) * self._penalty_unit)

    def _is_feasible(self) -> bool:
        return bool((self._state.loads <= problem_data(self._run.instance).limits).all())

    def is_ready(self) -> bool:
        arguments = self._problem, self._state, self._search
        if self._chain and not load_kernel(self._run, exchange_chains, *arguments, self._chain):
            return False
        return load_kernel(self._run, improve, *arguments)

    def first_round(self, budget: Budget) -> None:
        """A short one: it settles easy instances, and shows how fast steps are."""
        self._round(budget, budget.used() + _FIRST_ROUND * (1 - budget.used()), heat=0.3, may_repack=False)

    def other_rounds(self, budget: Budget) -> None:
        number = 0
        while (left := 1 - budget.used()) > 0 and not self._run.should_stop():
            rounds = max(1, int(left * budget.expected_steps() / self._round_steps(number)))
            if self._stay_feasible:
                self._start_from(self.best_slots)
                rounds += 1  # leaves time for a round that may cross infeasible plans
            self._round(budget, 1 - left + left / rounds if rounds > 1 else 1, heat=1, may_repack=True)
            self._stay_feasible = self._packed and not self._is_feasible()
            number += 1

    def _round_steps(self, number: int) -> float:
        """A plan with few flaws left gains more from fresh tries than from one long one."""
        orders, score, factor = self._run.instance.k, self._best_score, self._parameters.round_steps
        steps = factor * orders**2 + 20_000
        if score is None or not score.feasible:
            return steps * (1 + number / 10)
        flaws = float((score.exact - self._floor) / cost_unit(self._run.instance)) / self._schedule.move_cost
        return min(steps, 30 * factor * orders * max(flaws, 1) ** 2 + 20_000)

    def _round(self, budget: Budget, end: float, heat: float, may_repack: bool) -> None:
        begin, control = budget.used(), self._search.control
        steps = max(end - begin, 0) * budget.expected_steps()  # the clock may have passed `end` already
        temperatures = self._schedule.temperatures(steps, heat * self._parameters.heat)
        control.penalty = self._least_penalty
        control.surcharge = self._surcharge if self._run.proven_infeasible else 0
        for level, until in enumerate(np.linspace(begin, end, LEVELS + 1)[1:].tolist()):
            control.temperature = temperatures[level]
            weight = self._parameters.first_total_weight ** max(0, 1 - level / _TRUE_WEIGHTS_FROM)
            self._problem.rows["unit_cost"][-1] = weight * self._total_unit_cost
            if level in (0, _TRUE_WEIGHTS_FROM):  # the tally cannot compare plans across a change of weights
                self._offer()
                self._state.tally.best_violations = np.iinfo(np.int64).max
            if self._chain and level >= _TRUE_WEIGHTS_FROM:
                rest = (1 - self._parameters.chain_rate) * (end - begin) / LEVELS
                self._work_until(budget, until - rest, exchange_chains, self._chain)
            self._work_until(budget, until, improve)
            if self._run.should_stop():
                break
            self._adapt_penalty(level)
            if self._problem.rules and level >= LEVELS // 4:
                self._focus()
                if level in _REPACKING_LEVELS and may_repack:
                    self._repack()
        self._offer()

    def _work_until(self, budget: Budget, used: float, kernel: Any, *extra: object) -> None:
        pace = self._paces[kernel]
        while budget.used() < used and not self._run.should_stop():
            most = budget.steps_until(used, pace)
            budget.steps += pace.call(kernel, self._problem, self._state, self._search, *extra, most=most)[1]
            if not budget.repeatable and self._run.sample_is_due():
                self._offer()
        if budget.repeatable and budget.steps >= self._next_offer:
            self._next_offer = budget.steps + 5 * self._run.instance.k + 2000
            self._offer()

    def _adapt_penalty(self, level: int) -> None:
        control = self._search.control
        if self._is_feasible():
            control.penalty = max(self._least_penalty, control.penalty / 1.1)
        elif level >= LEVELS // 4:
            growth = 1.1 if level < 3 * LEVELS // 4 else 1.8
            control.penalty = min(control.penalty * growth, _MOST_PENALTY * self._penalty_unit)
            if level >= _SURCHARGE_FROM:
                control.surcharge = self._surcharge

    def _overloaded_products(self) -> Ints:
        return np.flatnonzero((self._state.loads > problem_data(self._run.instance).limits)[:-1].any(axis=1))

    def _focus(self) -> None:
        """Every other order is drawn from the products that are above their capacities."""
        draws = self._search.sampler.orders
        draws[:] = self._usual_draws
        troubled = draws[np.isin(self._problem.products[draws], self._overloaded_products())]
        if len(troubled):
            draws[::2] = np.resize(troubled, len(draws[::2]))

    def _repack(self) -> None:
        """A product that could not be repacked once is not tried again."""
        slots, clock = self._state.slots, self._run.clock_for(_REPACKING_TIME)
        for product in self._overloaded_products().tolist():
            if product not in self._resisting and clock.remaining():
                if (repacked := repack(self._run.instance, slots, product, clock.share(0.5))) is None:
                    self._resisting.add(product)
                else:
                    slots = repacked
        if slots is not self._state.slots:
            self._offer()
            self._state = make_state(self._run.instance, self._problem, slots)
            self._search = self._search._replace(cells=make_cells(self._problem, slots))
            self._offered = None

    def _offer(self) -> None:
        """The first of equal plans is kept, so that the moment at which a run stops does not matter."""
        tally = self._state.tally
        if self._offered != (tally.best_violations, tally.best_cost):
            self._offered = tally.best_violations, tally.best_cost
            score = self._run.offer(self._state.best_slots)
            if self._best_score is None or score < self._best_score:
                self.best_slots, self._best_score = self._state.best_slots.copy(), score
        else:
            self._run.show_progress()
