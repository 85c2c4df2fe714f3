"""Generates the benchmark's large clusters: seeded Zipf demand with bursts and a daily rhythm."""

import math
import random
from dataclasses import dataclass
from pathlib import Path


@dataclass
class Case:
    files: int
    steps: int
    # With it, a node's mean load is about that of `tests/data/cluster/bursty.csv`.
    top_rate: int
    cluster: str


CASES = {
    "large": Case(10_000, 500, 16_000, "nodes 200\nstorage 60\nreads 2\n"),
    "racks": Case(1000, 300, 5000, "nodes 48\nracks 4\ntolerate 1 rack\nstorage 60\nreads 2\n"),
    "racks-tight": Case(1000, 300, 5000, "nodes 48\nracks 4\ntolerate 1 rack\nstorage 48\nreads 2\n"),
}
EXPONENT = 0.9
# How far a file's rate swings around its mean in a day, and from one hour to the next.
SWING = 0.6
NOISE = 0.2
# A burst falls on any file, however cold. It starts near a node's mean load, and fades.
BURSTS_PER_STEP = 2
BURST_RATE = 1500
BURST_SPREAD = 0.6
BURST_FADING = 0.6


def write_case(name: str, directory: Path) -> Path:
    """Writes the spec and its table of hourly rates, and returns the path of the spec."""
    case = CASES[name]
    draw = random.Random(1)
    means = [case.top_rate / rank**EXPONENT for rank in range(1, case.files + 1)]
    # Each file has its own busy hour, as if its readers lived in one time zone.
    phases = [draw.uniform(0, math.tau) for _ in means]
    bursts = [0.0] * case.files
    directory.mkdir(parents=True, exist_ok=True)
    with (directory / f"{name}.csv").open("w") as table:
        table.write("time," + ",".join(f"o{rank}" for rank in range(1, case.files + 1)) + "\n")
        for step in range(case.steps):
            bursts = [burst * BURST_FADING for burst in bursts]
            for _ in range(BURSTS_PER_STEP):
                bursts[draw.randrange(case.files)] += BURST_RATE * draw.lognormvariate(0, BURST_SPREAD)
            cells = [str(1700000000 + 3600 * step)]
            for mean, phase, burst in zip(means, phases, bursts, strict=True):
                rate = mean * (1 + SWING * math.sin(math.tau * step / 24 + phase))
                cells.append(str(round(rate * draw.lognormvariate(0, NOISE) + burst)))
            table.write(",".join(cells) + "\n")
    spec = directory / f"{name}.srr"
    spec.write_text(f'demand "{name}.csv"\n{case.cluster}minimize load\n')
    return spec
