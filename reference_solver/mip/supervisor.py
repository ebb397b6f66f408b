"""The parent's side: keeps the time limit, and passes the worker's plans and proofs to the run."""

import queue
from contextlib import suppress
from fractions import Fraction
from typing import Any

import numpy as np

from plp_data.model.errors import ParameterError, printable, shown
from reference_solver.construction import sort_and_cut
from reference_solver.mip.job import Job
from reference_solver.mip.scaling import check_size
from reference_solver.mip.worker import Messages, worker
from reference_solver.run import Run


def search(run: Run, *, backend: str = "HiGHS") -> None:
    """`backend` names a PuLP solver. The run's iteration limit counts branch-and-bound nodes."""
    if not isinstance(backend, str):
        raise ParameterError(f"backend: expected the name of a PuLP solver, got {shown(backend)}")
    check_size(run.instance)
    start = sort_and_cut(run.instance) if run.start is None else run.start
    run.offer(start)
    findings = _Findings(run, backend_exists=backend == "HiGHS")
    if findings.enough():
        return
    seconds = None if run.time_limit is None else run.remaining()
    messages = Messages()
    with worker(Job(run.instance, start.tolist(), backend, seconds, run.iteration_limit, run.seed), messages):
        with run.clock.starting_up():
            while not findings.ready and not findings.enough():
                findings.wait_for(messages)
        while not findings.enough():
            findings.wait_for(messages)
    findings.ended = True
    while not messages.empty():
        findings.take(*messages.get())
    findings.prove()


class _Findings:
    """Holds proofs back until the end, as a later plan may show that the back end erred."""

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
                self.run.notes.append(f"the MIP back end failed: {printable(content)}")
            case "closed" if not self.ended:
                self.run.notes.append("the MIP's process died early; it may have run out of memory")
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
