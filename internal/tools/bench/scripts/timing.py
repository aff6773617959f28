"""What a peer's run gives, and the stopwatch that ends one that takes too long."""

import math
import signal
import time
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import NoReturn

from certify import Solution


@dataclass
class Fits:
    seconds: list[float] = field(default_factory=list)  # for each target
    solutions: list[Solution] = field(default_factory=list)
    note: str = ""
    curve: list[float] = field(default_factory=list)


def give_up() -> NoReturn:
    """Ends the process as the stopwatch's alarm does. peers.go takes that to mean "over the limit"."""
    signal.raise_signal(signal.SIGALRM)
    raise AssertionError("SIGALRM did not end the process")


class Stopwatch:
    """Adds up the time of fits. At the limit SIGALRM ends the process, even inside compiled code."""

    def __init__(self, limit: float = math.inf) -> None:
        self.limit = limit
        self.seconds = 0.0

    @contextmanager
    def running(self) -> Iterator[None]:
        if self.seconds >= self.limit:
            give_up()
        if math.isfinite(self.limit):
            signal.setitimer(signal.ITIMER_REAL, self.limit - self.seconds)
        started = time.perf_counter()
        try:
            yield
        finally:
            self.seconds += time.perf_counter() - started
            signal.setitimer(signal.ITIMER_REAL, 0)
