"""What every benchmark reports, and how it is timed."""

import time
from collections.abc import Callable
from dataclasses import dataclass


@dataclass(frozen=True)
class Result:
    """Our time and a peer's for the same job, in s, and the ratio aimed at if there is one."""

    job: str
    ours: float
    peer: str
    theirs: float
    target: float | None = None
    note: str = ""


def best_time(job: Callable[[], object], repeats: int = 5) -> float:
    """The shortest of several wall-clock times in s, after one untimed call to warm up."""
    job()
    times = []
    for _ in range(repeats):
        began = time.perf_counter()
        job()
        times.append(time.perf_counter() - began)
    return min(times)
