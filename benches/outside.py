"""What the cluster benchmark works out apart from srr: the greedy rule, and a second look at a plan."""

import csv
import heapq
import itertools
import json
import math
import re
import time
from array import array
from collections.abc import Iterator
from fractions import Fraction
from pathlib import Path
from typing import Any

from routing import Demand, Item, worst_load

TOLERANCE = 1e-6


def statement(spec: Path, word: str) -> str | None:
    """The value of a plain statement. The benchmark's specs have one on each line."""
    found = re.search(rf'^{word} "?([^"\n]+)', spec.read_text(), re.MULTILINE)
    return found[1] if found else None


def read_table(path: Path) -> tuple[list[str], list[Demand]]:
    """The files and the time steps of a table whose first column is the time."""
    with path.open(newline="") as file:
        rows = csv.reader(file)
        return next(rows)[1:], [array("d", map(float, row[1:])) for row in rows]


def place_greedily(means: list[float], node_count: int, slots: int) -> list[list[Item]]:
    copies = [1] * len(means)
    wanting = [(-mean, file) for file, mean in enumerate(means)]
    heapq.heapify(wanting)
    spare = node_count * slots - len(means)
    while spare > 0 and wanting:
        _, file = heapq.heappop(wanting)
        if copies[file] < node_count:
            copies[file] += 1
            spare -= 1
            heapq.heappush(wanting, (-means[file] / copies[file], file))

    nodes: list[list[Item]] = [[] for _ in range(node_count)]
    loads = [0.0] * node_count
    for file in sorted(range(len(means)), key=lambda file: -means[file] / copies[file]):
        with_room = [node for node in range(node_count) if len(nodes[node]) < slots]
        for node in heapq.nsmallest(copies[file], with_room, key=loads.__getitem__):
            nodes[node].append(frozenset([file]))
            loads[node] += means[file] / copies[file]
    return nodes


def greedy(spec: Path) -> tuple[float, float]:
    """The worst load of the greedy placement, and the seconds that placing took."""
    table, node_count, slots = (statement(spec, word) for word in ("demand", "nodes", "storage"))
    if not (table and node_count and slots):
        raise ValueError(f"the greedy rule needs `demand`, `nodes` and `storage` in {spec}")
    _, demands = read_table(spec.parent / table)
    start = time.perf_counter()
    means = [sum(series) / len(demands) for series in zip(*demands, strict=True)]
    nodes = place_greedily(means, int(node_count), int(slots))
    seconds = time.perf_counter() - start
    return worst_load(nodes, [1.0] * len(nodes), 1, demands), seconds


def demands_of(spec: Path, plan: dict[str, Any]) -> tuple[list[str], list[Demand]]:
    """A table is read again, so that a step that the plan left out still counts."""
    if table := statement(spec, "demand"):
        return read_table(spec.parent / table)
    files, region = plan["files"], plan["region"]
    demands: list[Demand] = [[float(Fraction(rate)) for rate in point] for point in region["points"]]
    for row in region["constraints"]:
        if len(region["constraints"]) > 1 or "any" in row or len(row["terms"]) < len(files):
            raise ValueError("the corners are known only for a single constraint on all files")
        for name, weight in row["terms"].items():
            peak = float(Fraction(row["bound"]) / Fraction(weight))
            demands.append([peak if file == name else 0.0 for file in files])
    return files, demands


def with_surges(plan: dict[str, Any], files: list[str], demands: list[Demand]) -> list[Demand]:
    for surge in plan["region"].get("surges", []):
        rate = float(Fraction(surge["rate"]))
        demands = [
            [own + rate * (file == surged) for file, own in zip(files, demand, strict=True)]
            for demand in demands
            for surged in surge.get("of", files)
        ]
    return demands


def what_is_left(plan: dict[str, Any], key: str, nodes: list[list[Item]]) -> Iterator[list[list[Item]]]:
    """The items of each node after every failure that `tolerate` or `survive` speaks of."""
    by_node = list(range(len(nodes)))
    by_rack = [node["rack"] for node in plan["nodes"]]
    for units, count in ((by_node, plan.get(key, 0)), (by_rack, plan.get(f"{key}_racks", 0))):
        for down in itertools.combinations(set(units), count):
            yield [[] if unit in down else items for unit, items in zip(units, nodes, strict=True)]


def rank(nodes: list[list[Item]]) -> int:
    basis: dict[int, Item] = {}
    for item in itertools.chain(*nodes):
        rest = item
        while rest and min(rest) in basis:
            rest ^= basis[min(rest)]
        if rest:
            basis[min(rest)] = rest
    return len(basis)


def machines_by_name(plan: dict[str, Any]) -> dict[str, dict[str, Any]]:
    machines = {}
    for kind in plan["cluster"]["machines"]:
        for run in kind["nodes"]:
            if isinstance(run, str):
                machines[run] = kind
            else:
                for number in range(run["first"], run["last"] + 1):
                    machines[f"{run['prefix']}{number}"] = kind
    return machines


def find_fault(spec: Path, path: Path) -> str | None:
    """Why the plan's `nodes` do not give its value, if they do not."""
    plan = json.loads(path.read_text())
    if plan["field"] != 2:
        raise ValueError("recovery sets are listed only over GF(2)")
    files, demands = demands_of(spec, plan)
    places = {name: place for place, name in enumerate(files)}
    sizes = dict(zip(plan["files"], map(Fraction, plan["cluster"]["sizes"]), strict=True))
    unused = machines_by_name(plan)
    nodes, capacities, stored = [], [], Fraction(0)
    for node in plan["nodes"]:
        machine = unused.pop(node["name"])
        size = sum(max(sizes[name] for name in item) for item in node["stores"])
        room = machine.get("storage")
        if size > Fraction(room) if room else len(node["stores"]) > 1:
            return f"{node['name']} holds too much"
        stored += size
        nodes.append([frozenset(places[name] for name in item) for item in node["stores"]])
        capacities.append(float(Fraction(machine["capacity"])))

    if any(rank(left) < len(files) for left in what_is_left(plan, "survive", nodes)):
        return "a loss takes a file"
    demands = with_surges(plan, files, demands)
    reads = plan["reads"] or len(files)
    load = max(worst_load(left, capacities, reads, demands) for left in what_is_left(plan, "tolerate", nodes))
    objective = plan["objective"]["minimize"]
    if objective != "load" and load > 1 + TOLERANCE:
        return f"the load is {load}"
    value = {"nodes": len(nodes), "storage": float(stored), "load": load}[objective]
    if not math.isclose(value, Fraction(plan["objective"]["value"]), rel_tol=TOLERANCE):
        return f"the value is {value}"
    return None
