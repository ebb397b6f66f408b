"""Time each solver's first run, which compiles it, from an empty cache. Takes about half a minute."""

import os
import subprocess
import sys
import tempfile

from benchmarks.measure import print_header, print_machine, print_row

FIRST_RUN = """
import sys, time, plp_data, reference_solver
instance = plp_data.generate_random(k=2000, n=40, m=10, seed=1).instance
start = time.process_time()
reference_solver.solve(instance, sys.argv[1], iterations=10, seed=1)
print(time.process_time() - start)
"""

if __name__ == "__main__":
    print_machine()
    print_header("Solver", "First run")
    with tempfile.TemporaryDirectory() as cache:
        environment = os.environ | {"NUMBA_CACHE_DIR": cache}
        for solver in ("hybrid", "sa", "vnd"):
            seconds = float(
                subprocess.check_output([sys.executable, "-c", FIRST_RUN, solver], env=environment)
            )
            print_row(f"`{solver}`", f"{seconds:.1f} s")
