"""Times `srr compile` on clusters, beside the greedy rule and HiGHS on the exported program."""

import argparse
import json
import re
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass
from fractions import Fraction
from pathlib import Path
from typing import TypeVar

import bursty
from run import ROOT, measure_steadily, read_rows, release_binary, solve_model

SPECS = "tests/data/cluster"
GENERATED = [
    {"suite": "generated", "spec": name, "minimize": "load", "value": "", "kind": ""} for name in bursty.CASES
]
# A node joins the cluster of this spec, and the plan may copy so many items.
REPLAN = {"suite": "replan", "spec": "wikipedia-16x12-reads-2", "minimize": "load", "value": "", "kind": ""}
MOVES = 12
# The references are rounded to three decimals.
ROUNDING = 0.00051
LEAST_SOLVER_SECONDS = 1.0
HEADER = (
    f"{'spec':26}{'known':>11}{'value':>11}{'bound':>11} {'status':9}{'seconds':>8}{'MB':>6}{'plan kB':>9}"
)
BASELINE_HEADER = f"{'greedy':>12}{'seconds':>8}{'HiGHS':>12}{'seconds':>8}"

T = TypeVar("T")


@dataclass
class Outcome:
    """What a plan says of itself."""

    value: float
    bound: float
    status: str


def apart(function: Callable[..., T], *paths: Path) -> T:
    """Calls a function in another process, since a child's peak memory starts from this one's."""
    with ProcessPoolExecutor(max_workers=1) as pool:
        return pool.submit(function, *paths).result()


def read_outcome(path: Path) -> Outcome:
    plan = json.loads(path.read_text())
    value, bound = (float(Fraction(plan["objective"][key])) for key in ("value", "bound"))
    return Outcome(value, bound, plan["status"])


# These two import late, which keeps HiGHS out of the process that measures.
def run_greedy(spec: Path) -> tuple[float, float]:
    import outside

    return outside.greedy(spec)


def find_fault(spec: Path, plan: Path) -> str | None:
    import outside

    return outside.find_fault(spec, plan)


def number(value: float) -> str:
    return f"{value:.3f}".rstrip("0").rstrip(".")


def prepare_spec(row: dict[str, str], wikipedia: Path | None, scratch: Path) -> Path:
    if row in GENERATED:
        return bursty.write_case(row["spec"], scratch)
    spec = ROOT / SPECS / f"{row['spec']}.srr"
    if wikipedia and needs_wikipedia(row):
        shutil.copyfile(wikipedia, scratch / "wikipedia.csv")
        return shutil.copyfile(spec, scratch / spec.name)
    return spec


def needs_wikipedia(row: dict[str, str]) -> bool:
    return row["spec"].startswith("wikipedia")


def has_failures(spec: Path) -> bool:
    return "tolerate" in spec.read_text()


def add_node(binary: Path, spec: Path, scratch: Path) -> list[str]:
    """Plans for the spec and then gives it one more node. Returns the options of the re-plan."""
    old = scratch / "old.json"
    subprocess.run([binary, "compile", spec, "-o", old], check=True, capture_output=True)
    spec.write_text(re.sub(r"nodes (\d+)", lambda found: f"nodes {int(found[1]) + 1}", spec.read_text()))
    return ["--from", str(old), "--max-moves", str(MOVES)]


def greedy_cells(row: dict[str, str], spec: Path) -> str:
    if row["minimize"] != "load" or row["suite"] not in ("measured", "generated") or has_failures(spec):
        return f"{'':20}"
    load, seconds = apart(run_greedy, spec)
    return f"{number(load):>12}{seconds:>8.3f}"


def solver_cells(binary: Path, spec: Path, model: Path, seconds: float, threads: int) -> str:
    export = subprocess.run(
        [binary, "export", spec, "-o", model], capture_output=True, text=True, check=False
    )
    if "srr::limit" in export.stderr:
        return f"{'too large':>12}{'':8}"
    if "srr::unsupported" in export.stderr:
        return f"{'no export':>12}{'':8}"
    if export.returncode != 0:
        sys.exit(export.stderr)
    try:
        baseline = solve_model(model, max(seconds, LEAST_SOLVER_SECONDS), threads)
    except subprocess.CalledProcessError:
        # The largest programs can take more memory than there is.
        return f"{'crashed':>12}{'':8}"
    value = "none found" if baseline.value is None else number(baseline.value)
    return f"{value:>12}{baseline.seconds:>8.3f}{' capped' * baseline.is_capped}"


def compare(row: dict[str, str], outcome: Outcome) -> str:
    """A remark on the value, if it calls for one."""
    if row is REPLAN:
        return f"  with one more node and at most {MOVES} moves"
    if not row["value"]:
        return f"  {outcome.value / outcome.bound - 1:.1%} above the bound"
    excess = outcome.value - float(row["value"])
    if excess > ROUNDING:
        return "  worse than the reference"
    if row["kind"] == "optimal" and excess < -ROUNDING:
        return "  below the known optimum"
    if row["kind"] == "optimal" and outcome.status != "optimal":
        return "  not proved"
    return ""


def run_row(binary: Path, row: dict[str, str], arguments: argparse.Namespace, scratch: Path) -> bool:
    """Prints the row's line, and returns whether no check failed."""
    spec = prepare_spec(row, arguments.wikipedia, scratch)
    plan = scratch / "plan.json"
    options = add_node(binary, spec, scratch) if row is REPLAN else []
    seconds, megabytes = measure_steadily([str(binary), "compile", str(spec), "-o", str(plan), *options])
    outcome = apart(read_outcome, plan)
    known = number(float(row["value"])) if row["value"] else ""
    line = (
        f"{row['spec']:26}{known:>11}{number(outcome.value):>11}{number(outcome.bound):>11}"
        f" {outcome.status:9}{seconds:>8.3f}{megabytes:>6.0f}{plan.stat().st_size / 1e3:>9.0f}"
    )
    if not arguments.no_baseline and row is not REPLAN:
        line += greedy_cells(row, spec)
        line += solver_cells(binary, spec, scratch / "model.lp", seconds, arguments.solver_threads)
    fault = None
    # The corners of a batch are too many to route.
    if arguments.check and row["suite"] != "batch":
        fault = apart(find_fault, spec, plan)
        line += f"  WRONG: {fault}" if fault else "  checked"
    print(line + compare(row, outcome), flush=True)
    return fault is None


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("pattern", nargs="?", default="", help="a regex on `suite/spec`")
    parser.add_argument("--no-baseline", action="store_true", help="leave the greedy rule and HiGHS out")
    parser.add_argument("--check", action="store_true", help="recheck each plan's value with an outside LP")
    parser.add_argument("--wikipedia", type=Path, metavar="PATH", help="the table of the wikipedia specs")
    parser.add_argument("--binary", type=Path, metavar="PATH", help="use this binary, and build none")
    parser.add_argument("--solver-threads", type=int, default=0, metavar="N", help="limit HiGHS to N threads")
    parser.add_argument("--write-large", type=Path, metavar="DIR", help="only write the generated cases")
    arguments = parser.parse_args()
    if arguments.write_large:
        for name in bursty.CASES:
            print(bursty.write_case(name, arguments.write_large))
        return
    if arguments.wikipedia and not arguments.wikipedia.is_file():
        parser.error(f"{arguments.wikipedia} is not a file")
    rows = []
    for row in [*read_rows(f"{SPECS}/designs.csv", SPECS), REPLAN, *GENERATED]:
        has_data = arguments.wikipedia or not needs_wikipedia(row)
        if has_data and re.search(arguments.pattern, f"{row['suite']}/{row['spec']}"):
            rows.append(row)
    if not rows:
        parser.error("no spec matches; the wikipedia specs need --wikipedia")
    binary = arguments.binary or release_binary()

    print(HEADER if arguments.no_baseline else HEADER + BASELINE_HEADER, flush=True)
    is_sound = True
    for row in rows:
        with tempfile.TemporaryDirectory() as scratch:
            is_sound &= run_row(binary, row, arguments, Path(scratch))
    if not is_sound:
        sys.exit("a plan failed the outside check")


if __name__ == "__main__":
    main()
