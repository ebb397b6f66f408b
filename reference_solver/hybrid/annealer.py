"""One search: rounds of annealing, each from hot to frozen."""

from fractions import Fraction

import numpy as np

from plp_data.evaluation.score import Score
from plp_data.model.numbers import Ints
from reference_solver.hybrid.budget import Budget
from reference_solver.hybrid.crossing import cross
from reference_solver.hybrid.design import Design
from reference_solver.hybrid.scales import scales_of
from reference_solver.kernels.hybrid import improve
from reference_solver.kernels.state import Problem, cost_unit, make_random, make_state
from reference_solver.kernels.workshop import make_workshop
from reference_solver.pacing import Pace, ready
from reference_solver.run import Run

_STAGES = 80
_TRUE_WEIGHTS_FROM = 48
_QUENCH_FROM = 78
_FIRST_ROUND = 0.04
_MOST_PENALTY = 1e7


class Annealer:
    """`floor` is a lower bound that does not depend on the clock, so that runs can be repeated."""

    def __init__(
        self, run: Run, problem: Problem, slots: Ints, design: Design, number: int, floor: Fraction
    ) -> None:
        self._run, self._design = run, design
        self._problem = problem._replace(rows=problem.rows.copy())
        self._total_unit_cost = float(problem.rows["unit_cost"][-1])
        self._scales = scales_of(problem, design)
        self._random = make_random(run.seed, number)
        self._first_penalty = self._scales.penalty
        self._start_from(slots)
        self._floor = floor
        self._pace = Pace()
        self._next_offer = 0
        self.best_slots = slots
        self._best_score: Score | None = None

    def _start_from(self, slots: Ints) -> None:
        self._state = make_state(self._run.instance, self._problem, slots)
        self._shop = make_workshop(self._problem, slots, self._random)
        for share in ("pair_share", "block_share", "mixed_share"):
            self._shop.knobs[share] = getattr(self._design, share)
        self._offered = (0, 0.0)

    def keep_feasible_from(self, slots: Ints) -> None:
        """Go on from a feasible plan that annealing did not find, and so would not find again."""
        self.best_slots, self._best_score = slots, self._run.offer(slots)
        self._first_penalty = _MOST_PENALTY * self._scales.penalty
        self._start_from(slots)

    def is_ready(self) -> bool:
        return ready(self._run, improve, self._problem, self._state, self._shop)

    def first_round(self, budget: Budget) -> None:
        """A short one: it settles easy instances, and shows how fast steps are."""
        self._round(budget, budget.used() + _FIRST_ROUND * (1 - budget.used()), heat=0.3)

    def other_rounds(self, budget: Budget) -> None:
        number = 0
        while (left := 1 - budget.used()) > 0 and not self._run.should_stop():
            rounds = max(1, int(left * budget.expected_steps() / self._round_steps(number)))
            self._round(budget, 1 - left + left / rounds if rounds > 1 else 1, heat=1)
            number += 1

    def _round_steps(self, number: int) -> float:
        """A plan with few flaws left gains more from fresh tries than from one long one."""
        orders, score = self._run.instance.k, self._best_score
        steps = self._design.round_steps * orders**2 + 20_000
        if score is None or not score.feasible:
            return steps * (1 + number / 10)
        flaws = float((score.exact - self._floor) / cost_unit(self._run.instance)) / self._scales.move_cost
        return min(steps, 30 * self._design.round_steps * orders * max(flaws, 1) ** 2 + 20_000)

    def _round(self, budget: Budget, end: float, heat: float) -> None:
        earlier = self.best_slots
        self._anneal(budget, end, heat)
        self._offer()
        if self._design.crossing and self._best_score is not None:
            improved = self.best_slots is not earlier
            donor = earlier if improved else self._state.best_slots
            self.best_slots, self._best_score = cross(self._run, self.best_slots, self._best_score, donor)

    def _anneal(self, budget: Budget, end: float, heat: float) -> None:
        begin, scales, knobs, design = budget.used(), self._scales, self._shop.knobs, self._design
        hottest = heat * scales.hottest(design, (end - begin) * budget.expected_steps())
        hottest = max(hottest, scales.coldest)
        knobs.penalty = self._first_penalty
        for stage in range(_STAGES):
            knobs.temperature = hottest * (scales.coldest / hottest) ** (stage / (_QUENCH_FROM - 1))
            if stage >= _QUENCH_FROM:
                knobs.temperature /= 8 ** (stage + 1 - _QUENCH_FROM)
            weight = design.first_total_weight ** max(0, 1 - stage / _TRUE_WEIGHTS_FROM)
            self._problem.rows["unit_cost"][-1] = weight * self._total_unit_cost
            if stage in (0, _TRUE_WEIGHTS_FROM):
                self._forget_best()
            self._work_until(
                budget, end if stage == _STAGES - 1 else begin + (end - begin) * (stage + 1) / _STAGES
            )
            if self._run.should_stop():
                return
            self._adapt_penalty(stage)

    def _work_until(self, budget: Budget, share: float) -> None:
        while budget.used() < share and not self._run.should_stop():
            most = budget.steps_until(share) or self._pace.steps_within(budget.seconds_until(share))
            budget.steps += self._pace.call(improve, self._problem, self._state, self._shop, most=most)[1]
            if not budget.repeatable and self._run.sample_is_due():
                self._offer()
        if budget.repeatable and budget.steps >= self._next_offer:
            self._next_offer = budget.steps + 5 * self._run.instance.k + 2000
            self._offer()

    def _adapt_penalty(self, stage: int) -> None:
        knobs, lowest = self._shop.knobs, self._first_penalty
        if (self._state.loads.max(axis=1) <= self._problem.rows["limit"]).all():
            knobs.penalty = max(lowest, knobs.penalty / 1.1)
        elif stage >= _STAGES // 4:
            knobs.penalty = min(
                knobs.penalty * (1.1 if stage < 3 * _STAGES // 4 else 1.8),
                _MOST_PENALTY * self._scales.penalty,
            )

    def _forget_best(self) -> None:
        """The tally cannot compare plans across a change of weights."""
        self._offer()
        self._state.tally.best_violations = np.iinfo(np.int64).max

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
