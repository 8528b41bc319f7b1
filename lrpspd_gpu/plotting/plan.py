"""`plot`: a plan's pictures in one file."""

from collections.abc import Sequence

from ..io.files import StrPath, check_writable, write_text
from ..model.checker import check
from ..model.errors import InputError, shown
from ..model.instance import Instance
from ..model.numbers import display
from ..model.result import Improvement, Result
from ..model.solution import Solution
from .cost_history import draw_history
from .html_report import html_report
from .load_profile import draw_loads
from .route_map import draw_map
from .style import label, new_figure, save

SUFFIXES = (".png", ".svg", ".html")
VIEWS = ("all", "map", "loads", "cost")


def plot(
    instance: Instance,
    plan: Result | Solution | None,
    path: StrPath,
    *,
    view: str = "all",
    history: Sequence[Improvement] = (),
) -> None:
    """Writes .png, .svg or an .html report. `view` picks one picture; without a plan, the sites alone are drawn."""
    suffix = check_writable(path, SUFFIXES)
    if view not in VIEWS:
        raise InputError(f"the view is one of {', '.join(VIEWS)}, not {shown(view)}")
    if isinstance(plan, Result):
        history, plan = plan.history, plan.solution
    report = check(instance, plan or Solution([]))
    if suffix == ".html":
        write_text(path, html_report(instance, report, history))
        return
    layout = [["map", "loads"], ["map", "cost"]] if view == "all" and plan else [[view if plan else "map"]]
    with new_figure(*((12, 6.6) if len(layout) > 1 else (8, 6.6))) as figure:
        axes = figure.subplot_mosaic(layout, width_ratios=[3, 2][: len(layout)])
        if "map" in axes:
            draw_map(axes["map"], instance, report)
        if "loads" in axes:
            draw_loads(axes["loads"], instance, report)
        if "cost" in axes:
            draw_history(axes["cost"], history)
        verdict = f": cost {display(report.cost)}{'' if report.feasible else ', not feasible'}" if plan else ""
        figure.suptitle(label(instance.name, 70) + verdict, fontsize=12)
        save(figure, path)
