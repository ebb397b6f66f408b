"""Solving a program with HiGHS or with any solver that PuLP knows, on PuLP 3.3 and on PuLP 4."""

import inspect
import math
from contextlib import chdir
from copy import copy
from pathlib import Path
from typing import Any, NamedTuple

import pulp

from plp_data.model.errors import ParameterError, shown
from reference_solver.clock import Clock
from reference_solver.highs import solve_with_highs
from reference_solver.program import MipRequest, MipResult, Program

CBC = ("PULP_CBC_CMD", "COIN_CMD")
# Only these are known to honour a gap of 0 and a node limit, and to tell a proof from a time-out.
PROVING = ("HiGHS", *CBC)


class Answer(NamedTuple):
    """A result, and the back end that gave it."""

    result: MipResult
    backend: str


def checked_backend(name: str, nodes: int | None) -> str:
    """PuLP's name for the solver. CBC is the one that PuLP 3 bundles, or else an installed one."""
    meant = CBC if name.upper() == "CBC" else (name.upper(),)
    known = {solver.upper(): solver for solver in pulp.listSolvers()}
    candidates = [known[solver] for solver in meant if solver in known]
    solver = next((solver for solver in candidates if pulp.getSolver(solver, msg=False).available()), None)
    if solver is None:
        fault = "is not installed" if candidates else "is not a PuLP solver"
        if "COIN_CMD" in candidates:
            fault += ' (pip install "pulp[cbc]", or put cbc on the PATH)'
        available = dict.fromkeys("CBC" if s in CBC else s for s in pulp.listSolvers(onlyAvailable=True))
        raise ParameterError(f"backend: {shown(name)} {fault}; available here: {', '.join(available)}")
    if nodes is not None and solver not in PROVING:
        raise ParameterError(f"iterations: {solver} takes no node limit; give a time limit")
    return str(solver)


def _as_pulp(program: Program) -> tuple[Any, list[Any]]:
    """The problem, and its variables in the order of the columns."""
    problem = pulp.LpProblem("plp")
    variables = [
        problem.add_variable(name, 0, most, "Continuous" if most is None else "Integer")
        for name, most in program.columns
    ]
    costs = program.costs or {0: 0.0}
    problem += pulp.lpSum(variables[column] * cost for column, cost in costs.items())
    for name, entries, sense, side in program.constraints:
        total = pulp.lpSum(variables[column] * size for column, size in entries)
        relation = total <= side if sense == "<=" else total >= side if sense == ">=" else total == side
        problem += relation, name
    return problem, variables


def _solve_with_cbc(problem: Any, solver: Any) -> Any:
    """PuLP splits CBC's command line at spaces, so CBC runs in the temporary folder, on bare file names."""
    solver.path = str(Path(solver.available()).absolute())
    folder, solver.tmpDir = solver.tmpDir, ""
    with chdir(folder or "."):
        return problem.solve(solver)


def _after_cbc_died(program: Program, request: MipRequest) -> Answer:
    """CBC dies on some infeasible models. Its death proves nothing, so HiGHS is asked about that alone."""
    any_plan = copy(program)
    any_plan.costs = {}
    result = solve_with_highs(any_plan, MipRequest(request.clock, request.nodes, request.seed))
    if not result.finished or result.values is not None:
        raise RuntimeError("CBC ended without an answer; try the back end HiGHS")
    return Answer(result, "HiGHS")


def solve_program(program: Program, backend: str, request: MipRequest) -> Answer:
    if backend == "HiGHS":  # PuLP's class for it hides callbacks and time-outs
        return Answer(solve_with_highs(program, request), backend)
    problem, variables = _as_pulp(program)
    # These report only at their end, so they must end well before they are killed.
    seconds = None if request.clock.limit == math.inf else max(1, int(0.8 * request.clock.remaining()))
    trusted = Clock(0.9 * (seconds or math.inf))  # a later "optimal" may be a time-out
    wanted = {"timeLimit": seconds, "gapRel": 0, "warmStart": request.start is not None}
    accepted = inspect.signature(type(pulp.getSolver(backend, msg=False))).parameters
    options: dict[str, Any] = {key: value for key, value in wanted.items() if key in accepted}
    if backend in CBC:
        # A precaution: a reduction or cut that is wrong by a tolerance would make a proof false.
        options.update(gapAbs=0, maxNodes=request.nodes, options=["preprocess off", "cuts off"])
        if seed := request.seed % 2**31:  # CBC takes 0 for the time of day, so 0 keeps its own fixed seeds
            options["options"] += [f"randomSeed {seed}", f"randomCbcSeed {seed}"]
    if request.start is not None:
        for variable, value in zip(variables, request.start, strict=True):
            variable.setInitialValue(value)
    solver = pulp.getSolver(backend, msg=False, **options)
    try:
        result = _solve_with_cbc(problem, solver) if backend in CBC else problem.solve(solver)
    except pulp.PulpSolverError:
        if backend not in CBC:
            raise
        return _after_cbc_died(program, request)
    if hasattr(result, "has_solution"):  # PuLP 4
        found = result.has_solution
        optimal, infeasible = result.status.name == "Optimal", result.status.name == "Infeasible"
    else:
        found = problem.sol_status in (pulp.LpSolutionOptimal, pulp.LpSolutionIntegerFeasible)
        optimal, infeasible = problem.sol_status == pulp.LpSolutionOptimal, result == pulp.LpStatusInfeasible
    in_time = trusted.remaining() > 0
    values = [variable.varValue or 0.0 for variable in variables] if found else None
    if values is not None:
        request.on_incumbent(values)
        if optimal and in_time:
            request.on_bound(pulp.value(problem.objective) or 0.0)
    # They do not report their nodes, so one solve uses up a node limit.
    finished = in_time and (optimal and found or infeasible)
    return Answer(MipResult(values, finished, request.nodes or 0), backend)
