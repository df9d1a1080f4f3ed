"""Timing functions, and Markdown tables of their results."""

import time
from collections.abc import Callable, Iterable, Sequence


def seconds(job: Callable[[], object], budget: float = 0.6, runs: int = 3) -> float:
    """The best of at least this many runs, and of as many as fit in the budget."""
    times: list[float] = []
    while len(times) < runs or sum(times) < budget:
        start = time.perf_counter()
        job()
        times.append(time.perf_counter() - start)
    return min(times)


def side_by_side(*jobs: Callable[[], object]) -> list[float]:
    """The best time of each job, taking turns, so that a change in the machine's speed affects all alike."""
    rounds = [[seconds(job, budget=0.05) for job in jobs] for _ in range(3)]
    return [min(times) for times in zip(*rounds, strict=True)]


def print_table(title: str, header: Sequence[str], rows: Iterable[Sequence[str]]) -> None:
    print(f"\n### {title}\n\n| {' | '.join(header)} |\n|{'---|' * len(header)}", flush=True)
    for row in rows:
        print(f"| {' | '.join(row)} |", flush=True)
