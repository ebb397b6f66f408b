from plp_data.model.numbers import Ints
from plp_data.planning.overload.workload import Workload


def anchored(work: Workload, slots: Ints) -> Workload:
    return work
