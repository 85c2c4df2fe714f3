"""Solves an LP file with HiGHS at gap 0, and prints JSON: `baseline.py MODEL SECONDS THREADS`."""

import json
import math
import sys
import time

import highspy


def quiet_solver(threads: int) -> highspy.Highs:
    """With 0 threads, HiGHS chooses their number."""
    solver = highspy.Highs()  # type: ignore[no-untyped-call]
    solver.setOptionValue("output_flag", False)
    solver.setOptionValue("threads", threads)
    return solver


def main() -> None:
    model, cap = sys.argv[1], float(sys.argv[2])
    solver = quiet_solver(int(sys.argv[3]))
    solver.setOptionValue("mip_rel_gap", 0.0)
    solver.setOptionValue("time_limit", cap)
    if solver.readModel(model) != highspy.HighsStatus.kOk:
        sys.exit(f"HiGHS cannot read {model}")
    start = time.perf_counter()
    solver.run()
    seconds = min(time.perf_counter() - start, cap)
    objective = solver.getInfo().objective_function_value
    value = objective if math.isfinite(objective) else None
    is_capped = solver.getModelStatus() != highspy.HighsModelStatus.kOptimal
    print(json.dumps({"seconds": seconds, "value": value, "is_capped": is_capped}))


if __name__ == "__main__":
    main()
