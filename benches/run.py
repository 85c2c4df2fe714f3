"""Times `srr compile` on the reference specs, beside HiGHS on the paper's integer program."""

import argparse
import csv
import json
import os
import re
import statistics
import subprocess
import sys
import tempfile
import time
from dataclasses import dataclass
from fractions import Fraction
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
BASELINE_FILES = (4, 5)


@dataclass
class Baseline:
    """One run of HiGHS."""

    seconds: float
    value: float | None
    is_capped: bool


@dataclass
class Result:
    """One spec, compiled."""

    group: str
    name: str
    reference: int | None
    nodes: int
    bound: int
    seconds: float
    megabytes: float
    verify_seconds: float
    plan_kilobytes: float
    baseline: Baseline | None = None


def measure(command: list[str]) -> tuple[float, float]:
    """Runs a whole process, and returns its wall time and peak memory in MB."""
    start = time.perf_counter()
    silence = [(os.POSIX_SPAWN_OPEN, 1, os.devnull, os.O_WRONLY, 0)]
    _, status, usage = os.wait4(os.posix_spawn(command[0], command, os.environ, file_actions=silence), 0)
    seconds = time.perf_counter() - start
    if status != 0:
        sys.exit(f"failed: {' '.join(command)}")
    return seconds, usage.ru_maxrss / (1e6 if sys.platform == "darwin" else 1e6 / 1024)


def measure_steadily(command: list[str]) -> tuple[float, float]:
    """The same, but a short run is the median of three."""
    runs = [measure(command)]
    if runs[0][0] < 0.5:
        runs += [measure(command), measure(command)]
    return sorted(runs)[len(runs) // 2]


def release_binary() -> Path:
    subprocess.run(["cargo", "build", "--release", "--locked"], check=True, cwd=ROOT)
    return ROOT / "target/release/srr"


def run_baseline(binary: Path, spec: Path, scratch: Path, cap: float) -> Baseline:
    model = scratch / "model.lp"
    subprocess.run([binary, "export", spec, "-o", model], check=True)
    return solve_model(model, cap)


def solve_model(model: Path, cap: float, threads: int = 0) -> Baseline:
    command = [sys.executable, str(ROOT / "benches/baseline.py"), str(model), str(cap), str(threads)]
    # HiGHS looks at its own limit only now and then, and reading the model does not count.
    timeout = cap + 20 + model.stat().st_size / 2e6
    try:
        output = subprocess.run(command, check=True, capture_output=True, timeout=timeout).stdout
    except subprocess.TimeoutExpired:
        return Baseline(cap, None, True)
    return Baseline(**json.loads(output))


def run_spec(binary: Path, row: dict[str, str], baseline_cap: float | None) -> Result:
    with tempfile.TemporaryDirectory() as scratch:
        if "text" in row:
            spec = Path(scratch) / "spec.srr"
            spec.write_text(row["text"])
        else:
            spec = ROOT / row["directory"] / f"{row['spec']}.srr"
        path = Path(scratch) / "plan.json"
        seconds, megabytes = measure_steadily([str(binary), "compile", str(spec), "-o", str(path)])
        # Only the head is read: a child's peak memory starts from this process's own.
        with path.open() as plan:
            counts = dict(re.findall(r'"(node_count|lower_bound)": (\d+)', plan.read(1 << 20)))
        group = f"{row['files']} files" if row["suite"] == "search" else row["suite"]
        reference = int(row["nodes"]) if row["nodes"] else None
        nodes, bound = int(counts["node_count"]), int(counts["lower_bound"])
        verify_seconds, _ = measure_steadily([str(binary), "verify", str(path)])
        costs = (seconds, megabytes, verify_seconds, path.stat().st_size / 1e3)
        result = Result(group, row["spec"], reference, nodes, bound, *costs)
        if baseline_cap and row["suite"] in ("core", "search") and int(row["files"]) in BASELINE_FILES:
            result.baseline = run_baseline(binary, spec, Path(scratch), baseline_cap)
        return result


def describe(result: Result) -> str:
    line = (
        f"{result.name:24}{result.reference or '':>7}{result.nodes:>7}{result.bound:>7}"
        f"{result.seconds:>9.3f}{result.megabytes:>6.0f}{result.verify_seconds:>9.3f}"
        f"{result.plan_kilobytes:>9.0f}"
    )
    if baseline := result.baseline:
        nodes = round(baseline.value) if baseline.value else "-"
        line += f"{nodes:>8}{baseline.seconds:>9.3f}{' capped' * baseline.is_capped}"
    is_worse = result.reference is not None and result.nodes > result.reference
    return line + "  worse than the reference" * is_worse


def summarise(group: str, results: list[Result]) -> str:
    seconds = [result.seconds for result in results]
    gap = statistics.median(1 - result.bound / result.nodes for result in results)
    line = (
        f"{group}: {sum(result.nodes for result in results)} nodes"
        f" (reference {sum(result.reference or 0 for result in results)}),"
        f" {sum(result.nodes == result.bound for result in results)} of {len(results)} optimal,"
        f" median gap {gap:.1%}, median {statistics.median(seconds):.3f} s, worst {max(seconds):.2f} s,"
        f" {max(result.megabytes for result in results):.0f} MB"
    )
    if pairs := [(result.baseline, result.seconds) for result in results if result.baseline]:
        speedup = statistics.geometric_mean(baseline.seconds / own for baseline, own in pairs)
        capped = sum(baseline.is_capped for baseline, _ in pairs)
        line += f"; {speedup:.0f}x HiGHS on {len(pairs)} specs, {capped} of them capped"
    return line


def geometric_rows() -> list[dict[str, str]]:
    """Each known code as a spec, at the whole part of its rate."""
    rows = []
    for code in read_rows("tests/data/geometric-codes.csv"):
        text = f"files {code['files']}; total <= {int(Fraction(code['rate']))}"
        rows.append(code | {"suite": "geometric", "spec": code["code"], "text": text})
    return rows


def read_rows(table: str, directory: str = "") -> list[dict[str, str]]:
    with (ROOT / table).open() as file:
        return [row | {"directory": directory} for row in csv.DictReader(file)]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("pattern", nargs="?", default="", help="a regex on `suite/spec`")
    parser.add_argument("--no-baseline", action="store_true", help="leave HiGHS out")
    parser.add_argument("--cap", type=float, default=60, help="seconds allowed to HiGHS")
    parser.add_argument("--binary", type=Path, help="use this binary, and build none")
    arguments = parser.parse_args()
    binary = arguments.binary or release_binary()
    rows = read_rows("tests/data/designs.csv", "tests/data/specs")
    rows += read_rows("benches/designs.csv", "benches/specs")
    rows += read_rows("benches/wide.csv") + geometric_rows()

    own = f"{'spec':24}{'known':>7}{'nodes':>7}{'bound':>7}{'seconds':>9}{'MB':>6}{'verify':>9}{'plan kB':>9}"
    print(f"{own}{'HiGHS':>8}{'seconds':>9}")
    groups: dict[str, list[Result]] = {}
    for row in rows:
        if re.search(arguments.pattern, f"{row['suite']}/{row['spec']}"):
            result = run_spec(binary, row, None if arguments.no_baseline else arguments.cap)
            groups.setdefault(result.group, []).append(result)
            print(describe(result), flush=True)
    print("", *(summarise(group, results) for group, results in groups.items()), sep="\n")


if __name__ == "__main__":
    main()
