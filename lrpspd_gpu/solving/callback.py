"""Tells a user's function how a run is going, and lets it end the run."""

import math
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

from ..model.errors import InputError, shown
from ..model.solution import Solution

_SECONDS_BETWEEN_CALLS = 0.5  # within one long iteration


@dataclass(frozen=True)
class Progress:
    """What a callback gets: the `seconds` of search, the finished iterations, and the best feasible plan's `cost`.

    The cost is infinite until a plan is feasible.
    """

    seconds: float
    iteration: int
    cost: float
    _plan: Callable[[], Solution] = field(repr=False, compare=False)

    @cached_property
    def solution(self) -> Solution:
        """The best plan so far, feasible or not. It has no routes while there is none."""
        return self._plan()


Callback = Callable[[Progress], Any]


class Watcher:
    def __init__(self, callback: Callback | None) -> None:
        if callback is not None and not callable(callback):
            raise InputError(f"the callback must be a function, not {shown(callback)}")
        self.callback, self._called_at = callback, 0.0

    def is_due(self, seconds: float) -> bool:
        return seconds >= self._called_at + _SECONDS_BETWEEN_CALLS

    def wants_to_stop(self, seconds: float, iteration: int, history: Any, plan: Callable[[], Solution]) -> bool:
        self._called_at = seconds
        return bool(
            self.callback
            and self.callback(Progress(seconds, iteration, history[-1].cost if history else math.inf, plan))
        )
