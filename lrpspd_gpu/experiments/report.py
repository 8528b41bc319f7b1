"""A campaign's tables as Markdown, CSV and LaTeX, and its convergence plot."""

import re
from collections.abc import Callable
from functools import partial
from pathlib import Path

import numpy as np

from ..io.files import FileInUseError, StrPath, write_text
from ..io.outputs.route_list import csv_text
from ..io.research.catalogue import best_known
from ..model.errors import InputError, printable
from ..plotting.convergence import plot_convergence
from .statistics import Comparison, Table
from .store import Store, warn_of_stale_file

_NOTE = (
    "Gaps are to the best known cost of a named benchmark, and otherwise to the best cost in this campaign. "
    "Minimum, mean and maximum are over an instance's feasible runs; the summary averages them over instances. "
    "A best solution is an instance where the algorithm matched the best cost in this campaign."
)
_LATEX = {"\\": r"\textbackslash{}", "~": r"\textasciitilde{}", "^": r"\textasciicircum{}", "<": r"\textless{}"}
_LATEX |= {">": r"\textgreater{}", "|": r"\textbar{}", "[": "{[}", "*": "{*}"} | {
    mark: "\\" + mark for mark in "&%$#_{}"
}


def _compare(folder: StrPath) -> tuple[Store, Comparison]:
    store = Store(Path(folder))
    manifest = store.read_manifest()
    store.load()
    known = {} if manifest["settings"]["demands"] else {name: best_known(name) for name in manifest["instances"]}
    return store, Comparison(store.sorted_rows(), known)


def summary_table(folder: StrPath) -> str:
    return markdown(_compare(folder)[1].summary())


def write_report(folder: StrPath) -> None:
    """Writes the report on the runs that `folder` has so far."""
    store, comparison = _compare(folder)
    tables = {
        "summary": comparison.summary(),
        "tests": comparison.paired_tests(),
        "instances": comparison.by_instance(),
    }
    texts = {f"{name}.csv": csv_text([table.header, *table.rows]) for name, table in tables.items()}
    sections = [f"## {table.title}\n\n{markdown(table)}" for table in tables.values()]
    texts["report.md"] = "\n\n".join(["# Campaign report", _NOTE, "![Convergence](convergence.png)", *sections]) + "\n"
    texts["report.tex"] = "% Needs \\usepackage{longtable}.\n" + "\n".join(map(_latex, tables.values()))
    writers: list[Callable[[], None]] = [partial(write_text, store.folder / name, text) for name, text in texts.items()]
    _write_each([*writers, partial(_draw_convergence, store, comparison)])


def _write_each(writers: list[Callable[[], None]]) -> None:
    """One file that fails costs no other, and one that someone has open is no failure."""
    faults = []
    for write in writers:
        try:
            write()
        except FileInUseError as error:
            warn_of_stale_file(error)
        except InputError as error:
            faults.append(str(error))
    if faults:
        raise InputError("\n".join(faults))


def _draw_convergence(store: Store, comparison: Comparison) -> None:
    curves: dict[str, list[np.ndarray]] = {algorithm: [] for algorithm in comparison.runs}
    for row in store.sorted_rows():
        if row["feasible"]:
            history = np.array([*store.history(row), (row["seconds"], row["cost"])])
            curves[row["algorithm"]].append(
                np.column_stack([history[:, 0], comparison.gap(row["instance"], history[:, 1])])
            )
    plot_convergence(curves, store.folder / "convergence.png")


def markdown(table: Table) -> str:
    rows = _cells(table, lambda text: re.sub(r"[\\`*_\[\]|<>&$~!]", r"\\\g<0>", text))
    widths = [max(3, *map(len, column)) for column in zip(*rows)]
    rows.insert(1, ["-" * width for width in widths])
    return "\n".join("| " + " | ".join(map(str.ljust, row, widths)) + " |" for row in rows)


def _latex(table: Table) -> str:
    head, *body = (
        " & ".join(row) + r" \\" for row in _cells(table, lambda text: text.translate(str.maketrans(_LATEX)))
    )
    start = (rf"\begin{{longtable}}{{l{'r' * (len(table.header) - 1)}}}", rf"\caption{{{table.title}}} \\ \hline")
    return "\n".join([*start, head + r" \hline \endhead", *body, r"\hline", r"\end{longtable}", ""])


def _cells(table: Table, escaped: Callable[[str], str]) -> list[list[str]]:
    def text(heading: str, value: object) -> str:
        if isinstance(value, float):
            return f"{value:.2g}" if heading.startswith("p (") else f"{value:z.3f}"
        return "-" if value is None else escaped(printable(str(value)))

    return [list(map(text, table.header, row)) for row in (table.header, *table.rows)]
