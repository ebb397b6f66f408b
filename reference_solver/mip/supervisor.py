"""The supervisor keeps the time limit, and passes the worker's plans and proofs to the run."""

import queue
from contextlib import suppress
from fractions import Fraction
from typing import Any

import numpy as np

from plp_data.model.errors import ParameterError, printable, shown
from plp_data.model.problem import problem_data
from reference_solver.construction import sort_and_cut
from reference_solver.mip.scaling import check_size
from reference_solver.mip.task import MipTask
from reference_solver.mip.worker import Messages, worker
from reference_solver.run import Run


def search(run: Run, *, backend: str = "HiGHS") -> None:
    """Solve with the PuLP solver named `backend`. The iteration limit counts branch-and-bound nodes."""
    if not isinstance(backend, str):
        raise ParameterError(f"backend: expected the name of a PuLP solver, got {shown(backend)}")
    check_size(run.instance)
    start = sort_and_cut(run.instance) if run.start is None else run.start
    data = problem_data(run.instance)
    start = np.clip(start, data.earliest, data.latest)  # it is the answer if no plan is feasible
    run.offer(start)
    supervisor = _Supervisor(run, backend_exists=backend == "HiGHS")
    if supervisor.enough():
        return
    task = MipTask(run.instance, start.tolist(), backend, run.remaining(), run.iteration_limit, run.seed)
    messages = Messages()
    with worker(task, messages):
        with run.clock.starting_up():
            while not supervisor.ready and not supervisor.enough():
                supervisor.wait_for(messages)
        while not supervisor.enough():
            supervisor.wait_for(messages)
    supervisor.ended = True
    while not messages.empty():
        supervisor.take(*messages.get())
    supervisor.prove()


class _Supervisor:
    """This takes the worker's messages. It holds proofs back, as a later plan may contradict them."""

    def __init__(self, run: Run, *, backend_exists: bool) -> None:
        self.run = run
        self.backend_exists = backend_exists
        self.bound = Fraction(0)
        self.infeasible = ""
        self.ready = self.ended = False

    def enough(self) -> bool:
        run = self.run
        settled = self.backend_exists and (run.solved or run.proven_infeasible)
        return settled or self.ended or run.interrupted or run.remaining() <= 0

    def wait_for(self, messages: Messages) -> None:
        with suppress(queue.Empty):
            self.take(*messages.get(timeout=0.05))

    def take(self, kind: str, content: Any) -> None:
        match kind:
            case "ready":
                self.ready = self.backend_exists = True
            case "searching":
                self.run.searched = True
            case "plan":
                self.run.offer(np.array(content, dtype=np.int64))
            case "bound":
                self.bound = max(self.bound, content)
            case "infeasible":
                self.infeasible = content
            case "nodes":
                self.run.iterations = content
            case "note":
                self.run.notes.append(content)
            case "refused":
                raise ParameterError(content)
            case "failed":
                self.run.record_crash(f"the MIP back end failed: {printable(content)}")
            case "closed" if not self.ended:
                self.run.record_crash("the MIP's process died early; it may have run out of memory")
                self.ended = True
            case "done":
                self.ended = True

    def prove(self) -> None:
        run, score = self.run, self.run.best_score
        if score is not None and score.feasible and (self.infeasible or self.bound > score.exact):
            run.notes.append("a plan contradicts what the MIP back end claimed, so its proofs are withheld")
        elif self.infeasible:
            run.prove_infeasible(self.infeasible)
        else:
            run.prove_bound(self.bound)
