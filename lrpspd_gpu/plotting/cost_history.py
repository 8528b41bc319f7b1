"""The best cost over time."""

from collections.abc import Sequence
from typing import Any

from ..model.result import Improvement
from .style import PALETTE


def draw_history(axes: Any, history: Sequence[Improvement]) -> None:
    axes.set(xlabel="seconds", ylabel="best cost", title="Cost over time")
    if not history:
        axes.text(0.5, 0.5, "no search history", ha="center", transform=axes.transAxes, color="grey")
        return
    seconds, _, costs = zip(*history)
    axes.step(seconds, costs, where="post", color=PALETTE[0])
    axes.plot(seconds[-1], costs[-1], "o", color=PALETTE[0])
    axes.set_xlim(left=0)
    # The first plans are far dearer, and would flatten all that follows.
    settled = [cost for time, cost in zip(seconds, costs) if time >= seconds[0] + (seconds[-1] - seconds[0]) / 20]
    if span := settled[0] - costs[-1]:
        axes.set_ylim(costs[-1] - 0.08 * span, min(costs[0] + 0.08 * span, costs[-1] + 2 * span))
