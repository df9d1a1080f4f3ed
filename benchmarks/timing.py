"""Stopwatches, and Markdown tables of what they read."""

import time
from collections.abc import Callable, Iterable, Sequence


def seconds(job: Callable[[], object], budget: float = 0.6) -> float:
    """The best of at least three runs, and of as many as fit in the budget."""
    times: list[float] = []
    while len(times) < 3 or sum(times) < budget:
        start = time.perf_counter()
        job()
        times.append(time.perf_counter() - start)
    return min(times)


def print_table(title: str, header: Sequence[str], rows: Iterable[Sequence[str]]) -> None:
    print(f"\n### {title}\n\n| {' | '.join(header)} |\n|{'---|' * len(header)}", flush=True)
    for row in rows:
        print(f"| {' | '.join(row)} |", flush=True)
