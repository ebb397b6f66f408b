"""What the hybrid's neighbourhoods work with, besides the plan."""

from typing import NamedTuple

from plp_data.model.numbers import Ints
from reference_solver.kernels.candidates import Candidates, make_candidates
from reference_solver.kernels.cells import Cells, make_cells
from reference_solver.kernels.sampling import Sampler, make_sampler
from reference_solver.kernels.state import Problem, Random, Record, record


class Search(NamedTuple):
    cells: Cells
    sampler: Sampler
    candidates: Candidates
    # The temperature, the penalty for a unit of overload, and how often each neighbourhood is tried.
    # Under dated rules, each violated capacity counts as `surcharge` more units of overload.
    control: Record


def make_search(
    problem: Problem, slots: Ints, random: Random, rarity: float, size_bias: float = 0, **rates: float
) -> Search:
    rates = {name: float(rates[name]) for name in sorted(rates)}
    control = record(temperature=1.0, penalty=0.0, surcharge=0.0, **rates)
    return Search(
        make_cells(problem, slots),
        make_sampler(problem, random, rarity, size_bias),
        make_candidates(),
        control,
    )
