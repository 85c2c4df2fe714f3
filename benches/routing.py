"""The worst load of a placement under the best routing, by LPs in HiGHS that share nothing with srr."""

import itertools
import math
from collections.abc import Iterator, Sequence

import highspy

from baseline import quiet_solver

# The files whose XOR an item is.
Item = frozenset[int]
# The node of each item that a request reads.
Route = tuple[int, ...]
Demand = Sequence[float]


def list_routes(nodes: list[list[Item]], file_count: int, reads: int) -> list[list[Route]]:
    """For each file, every way to read it from at most `reads` items."""
    holders: dict[Item, list[int]] = {}
    for node, items in enumerate(nodes):
        for item in items:
            holders.setdefault(item, []).append(node)
    involving: list[list[Item]] = [[] for _ in range(file_count)]
    for item in holders:
        for file in item:
            involving[file].append(item)

    def recovery_sets(missing: Item, chosen: frozenset[Item]) -> Iterator[frozenset[Item]]:
        if not missing:
            yield chosen
        elif len(chosen) < reads:
            for item in involving[min(missing)]:
                if item not in chosen:
                    yield from recovery_sets(missing ^ item, chosen | {item})

    routes = []
    for file in range(file_count):
        own: set[Route] = set()
        for chosen in set(recovery_sets(frozenset([file]), frozenset())):
            choices = itertools.product(*(holders[item] for item in chosen))
            own.update(tuple(sorted(choice)) for choice in choices)
        routes.append(sorted(own))
    return routes


class Router:
    """One LP with a row for each node and each file that has a choice. Only its bounds change."""

    def __init__(self, routes: list[list[Route]], capacities: list[float]) -> None:
        self.capacities = capacities
        self.fixed = [(file, own[0]) for file, own in enumerate(routes) if len(own) == 1]
        self.free = [(file, own) for file, own in enumerate(routes) if len(own) > 1]
        # How the last routing split each free file over its routes.
        self.splits = [[1 / len(own)] * len(own) for _, own in self.free]
        self.solver = quiet_solver(threads=1)
        for _ in range(len(capacities) + len(self.free)):
            self.solver.addRow(0, 0, 0, [], [])
        for place, (_, own) in enumerate(self.free):
            for route in own:
                reads = {node: float(route.count(node)) for node in route}
                self.add_column(0, reads | {len(capacities) + place: 1})
        self.add_column(1, {node: -capacity for node, capacity in enumerate(capacities)})

    def add_column(self, cost: float, entries: dict[int, float]) -> None:
        self.solver.addCol(cost, 0, math.inf, len(entries), list(entries), list(entries.values()))

    def fixed_loads(self, demand: Demand) -> list[float]:
        loads = [0.0] * len(self.capacities)
        for file, route in self.fixed:
            for node in route:
                loads[node] += demand[file]
        return loads

    def load_with_last_splits(self, demand: Demand) -> float:
        """An upper bound on the least load, which needs no LP."""
        loads = self.fixed_loads(demand)
        for (file, own), split in zip(self.free, self.splits, strict=True):
            for route, share in zip(own, split, strict=True):
                for node in route:
                    loads[node] += share * demand[file]
        return max(load / capacity for load, capacity in zip(loads, self.capacities, strict=True))

    def least_load(self, demand: Demand) -> float:
        for node, load in enumerate(self.fixed_loads(demand)):
            self.solver.changeRowBounds(node, -math.inf, -load)
        for row, (file, _) in enumerate(self.free, len(self.capacities)):
            self.solver.changeRowBounds(row, demand[file], demand[file])
        self.solver.run()
        if self.solver.getModelStatus() != highspy.HighsModelStatus.kOptimal:
            raise RuntimeError(f"HiGHS ended a routing with {self.solver.getModelStatus()}")
        flows = iter(self.solver.getSolution().col_value)
        for place, (file, own) in enumerate(self.free):
            rates = list(itertools.islice(flows, len(own)))
            if demand[file] > 0:
                self.splits[place] = [rate / demand[file] for rate in rates]
        return next(flows)


def worst_load(
    nodes: list[list[Item]], capacities: list[float], reads: int, demands: Sequence[Demand]
) -> float:
    """The busiest node's share of its capacity. It is infinite if some file cannot be read."""
    routes = list_routes(nodes, len(demands[0]), reads)
    if not all(routes):
        return math.inf
    router = Router(routes, capacities)
    worst = 0.0
    # The steps that look worst come first, so that most others are seen not to matter.
    for demand in sorted(demands, key=router.load_with_last_splits, reverse=True):
        if router.load_with_last_splits(demand) > worst:
            worst = max(worst, router.least_load(demand))
    return worst
