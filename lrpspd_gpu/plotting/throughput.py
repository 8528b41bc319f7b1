"""Each kernel's speed against the batch size."""

from collections.abc import Sequence
from typing import Any

from ..io.files import StrPath
from .style import PALETTE, new_figure, save


def plot_throughput(measurements: Sequence[dict[str, Any]], title: str, path: StrPath) -> None:
    kernels = list(dict.fromkeys(entry["kernel"] for entry in measurements))
    sizes = sorted({entry["customers"] for entry in measurements})
    columns = min(4, len(kernels))
    rows = -(-len(kernels) // columns)
    with new_figure(3.2 * columns + 2, 3 * rows + 0.4) as figure:
        handles = {}
        for place, kernel in enumerate(kernels):
            axes = figure.add_subplot(
                rows, columns, place + 1, xscale="log", yscale="log", title=kernel, xlabel="batch size"
            )
            lines: dict[tuple[str, int], list[dict[str, Any]]] = {}
            for entry in measurements:
                if entry["kernel"] == kernel:
                    lines.setdefault((entry["backend"], entry["customers"]), []).append(entry)
            for (backend, customers), entries in lines.items():
                style = {
                    "color": PALETTE[sizes.index(customers) % len(PALETTE)],
                    "linestyle": "-" if backend == "cpu" else "--",
                }
                points = zip(*((entry["batch"], entry["per_second"]) for entry in entries))
                (handles[f"{backend}, {customers} customers"],) = axes.plot(*points, marker="o", markersize=3, **style)
                axes.set_ylabel(f"{entries[0]['unit']} a second")
            for axis in axes.xaxis, axes.yaxis:
                axis.set_major_formatter("{x:,.0f}")
                axis.set_minor_formatter("")
        figure.legend(handles.values(), handles, loc="outside right center")
        figure.suptitle(title)
        save(figure, path)
