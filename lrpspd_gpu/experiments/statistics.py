"""Gaps and paired tests, as the papers report theirs."""

import itertools
import warnings
from collections import defaultdict
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from .store import Row

_SAME_COST = 1e-6


class Table(NamedTuple):
    title: str
    header: Sequence[str]
    rows: list[Sequence[Any]]


class Comparison:
    """Gaps are to an instance's entry in `best_known`, or else to the best cost of the campaign."""

    def __init__(self, rows: list[Row], best_known: dict[str, float | None]) -> None:
        self.runs: dict[str, dict[str, list[Row]]] = defaultdict(lambda: defaultdict(list))
        self.best: dict[str, float] = {}
        for row in rows:
            self.runs[row["algorithm"]][row["instance"]].append(row)
            if row["feasible"]:
                self.best[row["instance"]] = min(row["cost"], self.best.get(row["instance"], np.inf))
        self.reference = {name: best_known.get(name) or cost for name, cost in self.best.items()}

    def gap(self, instance: str, cost: Any) -> Any:
        return 100 * (cost - self.reference[instance]) / (self.reference[instance] or 1)

    def gaps(self, algorithm: str) -> dict[str, np.ndarray]:
        """The gaps of the feasible runs, for each instance that has any."""
        costs = {name: [run["cost"] for run in runs if run["feasible"]] for name, runs in self.runs[algorithm].items()}
        return {name: self.gap(name, np.array(found)) for name, found in costs.items() if found}

    def summary(self) -> Table:
        rows: list[Sequence[Any]] = []
        for algorithm, by_instance in self.runs.items():
            runs, gaps = list(itertools.chain(*by_instance.values())), self.gaps(algorithm)
            spread = np.mean([_spread(found) for found in gaps.values()], axis=0).tolist() if gaps else [None] * 3
            best = sum(
                bool(found.min() <= self.gap(name, self.best[name]) + 100 * _SAME_COST) for name, found in gaps.items()
            )
            rows.append([algorithm, len(runs), sum(run["feasible"] for run in runs), *spread, _seconds(runs), best])
        header = ("algorithm", "runs", "feasible", "min gap %", "mean gap %", "max gap %", "seconds", "best solutions")
        return Table("Summary", header, rows)

    def by_instance(self) -> Table:
        rows: list[Sequence[Any]] = []
        for algorithm, by_instance in self.runs.items():
            gaps = self.gaps(algorithm)
            for name, runs in by_instance.items():
                spread = _spread(gaps[name]) if name in gaps else [None] * 3
                rows.append(
                    [name, algorithm, self.reference.get(name), len(gaps.get(name, ())), *spread, _seconds(runs)]
                )
        header = (
            "instance",
            "algorithm",
            "reference cost",
            "feasible",
            "min gap %",
            "mean gap %",
            "max gap %",
            "seconds",
        )
        return Table("By instance", header, sorted(rows, key=lambda row: (row[0], row[1])))

    def paired_tests(self) -> Table:
        """Two-sided tests on each instance's mean gap, over the instances that both algorithms solved."""
        from scipy import stats

        rows: list[Sequence[Any]] = []
        for first, second in itertools.combinations(self.runs, 2):
            a, b = self.gaps(first), self.gaps(second)
            differences = np.array([a[name].mean() - b[name].mean() for name in a if name in b]).round(7)
            tests: list[float | None] = [None] * 4
            if len(differences) > 1 and differences.any():
                with warnings.catch_warnings(action="ignore"):
                    t, wilcoxon = stats.ttest_1samp(differences, 0), stats.wilcoxon(differences)
                tests = [float(value) for value in (t.statistic, t.pvalue, wilcoxon.statistic, wilcoxon.pvalue)]
            rows.append(
                [first, second, len(differences), float(differences.mean()) if len(differences) else None, *tests]
            )
        header = "first", "second", "instances", "mean gap difference", "t", "p (t)", "W", "p (Wilcoxon)"
        return Table("Paired tests", header, rows)


def _spread(gaps: np.ndarray) -> list[Any]:
    return [float(gaps.min()), float(gaps.mean()), float(gaps.max())]


def _seconds(runs: list[Row]) -> float | None:
    times = [run["seconds"] for run in runs if run["seconds"] is not None]
    return float(np.mean(times)) if times else None
