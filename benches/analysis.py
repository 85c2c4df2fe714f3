"""Times `route`, `check`, `region` and the reading of a long log, on seeded inputs."""

import argparse
import json
import os
import random
import subprocess
import tempfile
import time
from pathlib import Path

from run import ROOT, release_binary

MATRICES = ROOT / "tests/data/matrices"
FILES = 300
STEPS = 900
LOG_ROWS = 10_000_000


def write_layout(path: Path, nodes: int, copies: int, sums: int) -> None:
    """Copies of each file on random nodes, and some sums of two files."""
    draw = random.Random(1)
    stores: list[list[str]] = [[] for _ in range(nodes)]
    for file in range(FILES):
        for node in draw.sample(range(nodes), copies):
            stores[node].append(f"f{file}")
    for _ in range(sums):
        draw.choice(stores).append("f{} + f{}".format(*draw.sample(range(FILES), 2)))
    tables = "".join(f"[[node]]\nstores = {json.dumps(items)}\n" for items in stores if items)
    path.write_text(f"capacity = 5000\nreads = 2\n{tables}")


def write_demands(path: Path) -> None:
    """Rates that are drawn afresh at each step, which is the hardest case for a warm start."""
    draw = random.Random(2)
    with path.open("w") as table:
        table.write("time," + ",".join(f"f{file}" for file in range(FILES)) + "\n")
        for step in range(STEPS):
            rates = ",".join(f"{draw.random() * 100:.3f}" for _ in range(FILES))
            table.write(f"{1772000000 + 60 * step},{rates}\n")


def write_log(path: Path) -> None:
    """A day of requests for 1,000 objects."""
    draw = random.Random(3)
    with path.open("w") as log:
        log.write("timestamp,obj_id,size\n")
        for row in range(LOG_ROWS):
            moment = 1772000000 + row * 86400 / LOG_ROWS
            log.write(f"{moment:.3f},{7000 + int(draw.random() ** 3 * 1000)},{512 + row % 4000}\n")


def report(label: str, command: list[str | Path]) -> None:
    start = time.perf_counter()
    process = subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
    _, status, usage = os.wait4(process.pid, 0)
    seconds = time.perf_counter() - start
    code = os.waitstatus_to_exitcode(status)
    print(f"{label:52}{seconds:7.2f} s{usage.ru_maxrss * 1024 / 1e6:6.0f} MB   status {code}", flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--binary", type=Path, help="use this binary, and build none")
    binary = parser.parse_args().binary or release_binary()
    with tempfile.TemporaryDirectory() as directory:
        layout, demands, spec = (Path(directory) / name for name in ("l.toml", "d.csv", "s.srr"))
        write_demands(demands)
        for nodes, copies, sums in [(16, 3, 0), (60, 3, 0), (40, 1, 300), (100, 3, 0), (300, 3, 0)]:
            write_layout(layout, nodes, copies, sums)
            label = f"route, {nodes} nodes, {copies} copies, {sums} sums"
            report(label, [binary, "route", "--scheme", layout, "--demands", demands])
        pg_layout = MATRICES / "pg-layout.toml"
        report("check, 256 files", [binary, "check", MATRICES / "pg.srr", "--scheme", pg_layout])
        dense = MATRICES / "region-slow-gf4.txt"
        report("region, 6 files over GF(4)", [binary, "region", "--scheme", dense, "--field", "4"])
        write_log(Path(directory) / "log.csv")
        spec.write_text('demand "log.csv" with name = "obj_id", window = 60\n')
        report("compile, a log of 10 million rows", [binary, "compile", spec])


if __name__ == "__main__":
    main()
