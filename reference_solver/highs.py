"""The only module that calls HiGHS. It is loaded on first use, which takes a moment."""

import threading
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor, wait
from typing import Any

import numpy as np
from numpy.typing import NDArray

from reference_solver.clock import Clock
from reference_solver.program import MipRequest, MipResult, Program

Floats = NDArray[np.float64]


class GrowingLp:
    """Equations over columns of 0 or more, for column generation. Each solve starts from the last basis."""

    def __init__(self, sides: Floats) -> None:
        self._highs = _new_highs(presolve="off", simplex_strategy=4)
        self._highs.addRows(len(sides), sides, sides, 0, [], [], [])

    def add_columns(self, costs: Floats, columns: NDArray[Any]) -> None:
        count, (column, equation) = len(costs), np.nonzero(columns)
        matrix = column.searchsorted(np.arange(count)), equation, columns[column, equation]
        self._highs.addCols(count, costs, np.zeros(count), np.full(count, np.inf), len(column), *matrix)

    def drop_dearest_columns(self, first: int, kept: int) -> NDArray[Any]:
        """Of those from `first` on, by their reduced costs at the last solve. Returns which went."""
        reduced_costs = np.array(self._highs.getSolution().col_dual)[first:]
        dearest = np.sort(np.argsort(reduced_costs)[kept:])
        dearest = dearest[reduced_costs[dearest] > 1e-6]
        self._highs.deleteCols(len(dearest), (first + dearest).astype(np.int32))
        return dearest

    def solve(self, first_costs: Floats, clock: Clock) -> tuple[list[float], Floats, float] | None:
        """The optimal values, duals and objective at these costs of the first columns; None on failure."""
        self._highs.changeColsCost(len(first_costs), np.arange(len(first_costs)), first_costs)
        status = "kTimeLimit"
        while status == "kTimeLimit":  # in slices, so that a request to stop is heard
            clock.check()
            status = _run(self._highs, min(clock.remaining(), 0.5))
        solution = self._highs.getSolution()
        if status != "kOptimal" or not np.isfinite(duals := np.array(solution.row_dual)).all():
            return None
        return solution.col_value, duals, self._highs.getObjectiveValue()


def solve_with_highs(program: Program, request: MipRequest) -> MipResult:
    """Branch and bound to a gap of 0. Incumbents and dual bounds are reported as they are found."""
    highs = _new_highs(mip_rel_gap=0.0, mip_abs_gap=0.0, random_seed=request.seed % 2**31)
    if request.nodes is not None:
        highs.setOptionValue("mip_max_nodes", min(request.nodes, 2**31 - 1))
    _load(highs, program)
    if request.start is not None:
        start = highs.getSolution()
        start.col_value = request.start
        highs.setSolution(start)

    abandoned = threading.Event()

    def between_steps(event: Any) -> None:
        request.on_bound(event.data_out.mip_dual_bound)
        if abandoned.is_set() or not request.clock.remaining():
            event.interrupt()

    highs.cbMipImprovingSolution.subscribe(lambda e: request.on_incumbent(list(e.data_out.mip_solution)))
    highs.cbMipInterrupt.subscribe(between_steps)
    status = _run(highs, request.clock.remaining(), abandoned.set)
    info, solution = highs.getInfo(), highs.getSolution()
    values = solution.col_value if solution.value_valid and status != "kInfeasible" else None
    if values is not None:
        request.on_incumbent(values)
    if status in ("kOptimal", "kTimeLimit", "kSolutionLimit", "kInterrupt"):
        request.on_bound(info.mip_dual_bound)
    finished = status == ("kInfeasible" if values is None else "kOptimal")
    return MipResult(values, finished, max(info.mip_node_count, 0))


def _new_highs(**options: object) -> Any:
    import highspy

    highs = highspy.Highs()
    for name, value in {"output_flag": False, "threads": 1, **options}.items():
        highs.setOptionValue(name, value)
    return highs


def _load(highs: Any, program: Program) -> None:
    for column, (_, most) in enumerate(program.columns):
        highs.addCol(program.costs.get(column, 0), 0, np.inf if most is None else most, 0, [], [])
    integers = [column for column, (_, most) in enumerate(program.columns) if most is not None]
    highs.changeColsIntegrality(len(integers), integers, np.ones(len(integers), dtype=np.uint8))
    _, sums, senses, sides = map(list, zip(*program.constraints, strict=True))
    lower = np.where(np.array(senses) == "<=", -np.inf, sides)
    upper = np.where(np.array(senses) == ">=", np.inf, sides)
    columns, sizes = np.array([entry for entries in sums for entry in entries]).T.copy()
    starts = np.cumsum([0, *map(len, sums[:-1])])
    highs.addRows(len(sums), lower, upper, len(sizes), starts, columns.astype(np.int32), sizes)


def _run(highs: Any, seconds: float, abandon: Callable[[], None] = lambda: None) -> str:
    """The name of the model's status afterwards. `abandon` ends the run if an exception ends our wait.

    HiGHS keeps a scheduler for each calling thread, and refuses any thread count but the first that it saw
    there. So it runs in a thread of ours, and neither meets nor changes the scheduler of the caller's models.
    """

    def run() -> None:
        try:
            highs.run()
        finally:
            highs.resetGlobalScheduler(False)  # only this thread's, despite the name

    highs.setOptionValue("time_limit", highs.getRunTime() + seconds)  # HiGHS adds up all its runs
    with ThreadPoolExecutor(1) as thread:
        try:
            running = thread.submit(run)
            while wait([running], 0.1).not_done:  # on Windows, an endless wait would not hear Ctrl-C
                pass
        finally:
            abandon()
    running.result()
    return str(highs.getModelStatus().name)
