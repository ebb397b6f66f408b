"""Solving a program with a PuLP solver, on PuLP 3.3 and on PuLP 4."""

import inspect
import math
import time
from collections.abc import Callable
from contextlib import chdir
from pathlib import Path
from typing import Any, NamedTuple

import pulp

from plp_data.model.errors import ParameterError, shown
from reference_solver.mip.program import Program

CBC = ("PULP_CBC_CMD", "COIN_CMD")
# Only these are known to honour a gap of 0 and a node limit, and to tell a proof from a time-out.
PROVING = ("HiGHS", *CBC)


class Request(NamedTuple):
    start: list[float] | None
    seconds: float | None
    nodes: int | None
    seed: int
    on_values: Callable[[list[float]], object]
    on_bound: Callable[[float], None]


class Outcome(NamedTuple):
    """`finished` without `values` means that the program is infeasible."""

    values: list[float] | None
    finished: bool
    nodes: int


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


def solve_program(program: Program, backend: str, request: Request) -> Outcome:
    deadline = time.monotonic() + (math.inf if request.seconds is None else request.seconds)
    problem = pulp.LpProblem("plp")
    variables = [
        problem.add_variable(name, 0, most, "Continuous" if most is None else "Integer")
        for name, most in program.columns
    ]
    costs = program.costs or {0: 0.0}
    problem += pulp.lpSum(variables[column] * cost for column, cost in costs.items())
    for name, entries, sense, side in program.rows:
        total = pulp.lpSum(variables[column] * size for column, size in entries)
        problem += (
            (total <= side if sense == "<=" else total >= side if sense == ">=" else total == side),
            name,
        )
    if backend == "HiGHS":
        return _solve_with_highs(problem, program, request, deadline)
    return _solve_by_name(problem, variables, backend, request, deadline)


def _solve_with_highs(problem: Any, program: Program, request: Request, deadline: float) -> Outcome:
    """PuLP loads the model. Its HiGHS class hides callbacks and time-outs, so we run it ourselves."""
    import highspy

    loader = pulp.HiGHS(msg=False, gapRel=0, gapAbs=0, threads=1)
    if hasattr(loader, "createAndConfigureSolver"):  # PuLP 3
        loader.createAndConfigureSolver(problem)
    loader.buildSolverModel(problem)
    highs = problem.solverModel
    place_of = {variable.name: place for place, variable in enumerate(problem.variables())}
    places = [place_of[column.name] for column in program.columns]

    def in_our_order(values: Any) -> list[float]:
        return [float(values[place]) for place in places]

    highs.setOptionValue("random_seed", request.seed % 2**31)
    highs.setOptionValue("time_limit", max(deadline - time.monotonic(), 0.0))
    if request.nodes is not None:
        highs.setOptionValue("mip_max_nodes", min(request.nodes, 2**31 - 1))
    if request.start is not None:
        start = highspy.HighsSolution()
        start.col_value = [value for _, value in sorted(zip(places, request.start, strict=True))]
        highs.setSolution(start)
    highs.cbMipImprovingSolution.subscribe(lambda e: request.on_values(in_our_order(e.data_out.mip_solution)))
    highs.cbMipInterrupt.subscribe(lambda e: request.on_bound(e.data_out.mip_dual_bound))
    highs.run()
    status, info, solution = highs.getModelStatus(), highs.getInfo(), highs.getSolution()
    statuses, nodes = highspy.HighsModelStatus, max(info.mip_node_count, 0)
    if status == statuses.kInfeasible:
        return Outcome(None, True, nodes)
    values = in_our_order(solution.col_value) if solution.value_valid else None
    if values is not None:
        request.on_values(values)
    if status in (statuses.kOptimal, statuses.kTimeLimit, statuses.kSolutionLimit):
        request.on_bound(info.mip_dual_bound)
    return Outcome(values, status == statuses.kOptimal and values is not None, nodes)


def _solve_with_cbc(problem: Any, solver: Any) -> Any:
    """PuLP splits CBC's command line at spaces, so CBC runs in the temporary folder, on bare file names."""
    solver.path = str(Path(solver.available()).absolute())
    folder, solver.tmpDir = solver.tmpDir, ""
    with chdir(folder or "."):
        return problem.solve(solver)


def _solve_by_name(
    problem: Any, variables: list[Any], backend: str, request: Request, deadline: float
) -> Outcome:
    # These report only at their end, so they must end well before they are killed.
    started = time.monotonic()
    seconds = max(1, int(0.8 * (deadline - started))) if request.seconds is not None else None
    wanted = {"timeLimit": seconds, "gapRel": 0, "warmStart": request.start is not None}
    accepted = inspect.signature(type(pulp.getSolver(backend, msg=False))).parameters
    options: dict[str, Any] = {key: value for key, value in wanted.items() if key in accepted}
    if backend in CBC:
        # A precaution: a reduction or cut that is wrong by a tolerance would make a proof false.
        options.update(gapAbs=0, maxNodes=request.nodes, options=["preprocess off", "cuts off"])
    if request.start is not None:
        for variable, value in zip(variables, request.start, strict=True):
            variable.setInitialValue(value)
    solver = pulp.getSolver(backend, msg=False, **options)
    result = _solve_with_cbc(problem, solver) if backend in CBC else problem.solve(solver)
    if hasattr(result, "has_solution"):  # PuLP 4
        found = result.has_solution
        optimal, infeasible = result.status.name == "Optimal", result.status.name == "Infeasible"
    else:
        found = problem.sol_status in (pulp.LpSolutionOptimal, pulp.LpSolutionIntegerFeasible)
        optimal, infeasible = problem.sol_status == pulp.LpSolutionOptimal, result == pulp.LpStatusInfeasible
    in_time = seconds is None or time.monotonic() - started < 0.9 * seconds
    values = [variable.varValue or 0.0 for variable in variables] if found else None
    if values is not None:
        request.on_values(values)
        if optimal and in_time:
            request.on_bound(pulp.value(problem.objective) or 0.0)
    # They do not report their nodes, so one solve uses up a node limit.
    return Outcome(values, in_time and (optimal and found or infeasible), request.nodes or 0)
