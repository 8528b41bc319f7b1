"""A campaign's mean gap over time, for each algorithm."""

from collections.abc import Mapping, Sequence

import numpy as np

from ..io.files import StrPath
from .style import PALETTE, label, new_figure, save


def plot_convergence(curves: Mapping[str, Sequence[np.ndarray]], path: StrPath) -> None:
    """Each run is an array of (seconds, gap in %) rows. A line starts once all its runs have a feasible plan."""
    with new_figure(8, 4.5) as figure:
        axes = figure.subplots()
        end = max([1e-3, *(run[-1, 0] for runs in curves.values() for run in runs)])
        for place, (name, runs) in enumerate(curves.items()):
            if runs:
                times = np.linspace(max(run[0, 0] for run in runs), end, 300)
                gaps = [run[np.searchsorted(run[:, 0], times, side="right") - 1, 1] for run in runs]
                axes.plot(times, np.mean(gaps, axis=0), color=PALETTE[place % len(PALETTE)], label=label(name))
        axes.set_yscale("symlog", linthresh=0.1)
        axes.yaxis.set_major_formatter("{x:g}")
        axes.set(xlabel="seconds", ylabel="mean gap, %", title="Convergence")
        if axes.lines:
            figure.legend(loc="outside right upper")
        save(figure, path)
