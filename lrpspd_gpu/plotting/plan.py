"""`plot`: a plan's pictures in one file."""

from collections.abc import Sequence
from typing import Any, overload

from ..io.files import StrPath, check_writable, write_text
from ..model.checker import check
from ..model.errors import InputError, shown
from ..model.instance import Instance
from ..model.numbers import display
from ..model.result import Improvement, Result
from ..model.solution import Solution
from .cost_history import draw_history
from .load_profile import draw_loads
from .report.page import html_report
from .route_map import draw_map
from .style import label, new_figure, save

SUFFIXES = (".png", ".svg", ".html")
VIEWS = ("all", "map", "loads", "cost")


@overload
def plot(
    instance: Instance,
    plan: Result | Solution | None,
    path: StrPath,
    *,
    view: str = ...,
    history: Sequence[Improvement] = ...,
    ax: Any = ...,
) -> None: ...
@overload
def plot(
    instance: Instance,
    plan: Result | Solution | None = ...,
    path: None = ...,
    *,
    view: str = ...,
    history: Sequence[Improvement] = ...,
    ax: Any = ...,
) -> Any: ...
def plot(
    instance: Instance,
    plan: Result | Solution | None = None,
    path: StrPath | None = None,
    *,
    view: str = "all",
    history: Sequence[Improvement] = (),
    ax: Any = None,
) -> Any:
    """Writes .png, .svg or an .html report. Without a path, returns the Matplotlib figure.

    `view` picks one picture: "map", "loads" or "cost". On a given `ax` it draws that one, by default the map.
    Without a plan, the sites alone are drawn.
    """
    suffix = None if path is None else check_writable(path, SUFFIXES)
    if view not in VIEWS:
        raise InputError(f"the view is one of {', '.join(VIEWS)}, not {shown(view)}")
    result = plan if isinstance(plan, Result) else None
    history, report = result.history if result else history, check(instance, plan or Solution([]))
    if path is not None and suffix == ".html":
        return write_text(path, html_report(instance, report, history, result))
    draw = {
        "map": lambda axes: draw_map(axes, instance, report),
        "loads": lambda axes: draw_loads(axes, instance, report),
        "cost": lambda axes: draw_history(axes, history),
    }
    single = view if plan and view != "all" else "map"
    layout = [["map", "loads"], ["map", "cost"]] if view == "all" and plan else [[single]]
    with new_figure(*((12, 6.6) if len(layout) > 1 else (8, 6.6))) as figure:
        if ax is None:
            for name, axes in figure.subplot_mosaic(layout, width_ratios=[3, 2][: len(layout)]).items():
                draw[name](axes)
            verdict = f": cost {display(report.cost)}{'' if report.feasible else ', not feasible'}" if plan else ""
            figure.suptitle(label(instance.name, 70) + verdict, fontsize=12)
        else:
            draw[single](ax)
            figure = ax.figure
        return figure if path is None else save(figure, path)
