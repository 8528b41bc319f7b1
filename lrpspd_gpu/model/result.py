"""What a search returns."""

from dataclasses import dataclass, field
from html import escape
from typing import Any, NamedTuple

from .checker import Report
from .comparison import Alternative, cost_parts
from .errors import InputError
from .instance import Instance
from .solution import Solution
from .stops import stop_rows
from .wording import Wording, counted


class Improvement(NamedTuple):
    """A new best feasible plan, and when it was found."""

    seconds: float
    iteration: int
    cost: float


@dataclass(frozen=True, kw_only=True)
class Result:
    """The best plan of a run, with the checker's report on it. See `feasible` before using the plan.

    `status` is why the run ended: "finished", "optimal", "infeasible", "time limit", "iteration limit",
    "interrupted", "stopped" by its callback, or "failed". `settings` has the algorithm, seed, limits, parameters and
    backend. `alternatives` are the best plans with different depots, this one first, if they were asked for.
    `baseline` is the initial plan, if there was one.
    """

    solution: Solution = field(repr=False)
    report: Report = field(repr=False)
    history: tuple[Improvement, ...] = field(repr=False)
    status: str
    seconds: float
    iterations: int
    settings: dict[str, Any] = field(repr=False)
    lower_bound: float | None = None
    alternatives: tuple[Alternative, ...] = field(default=(), repr=False)
    baseline: Alternative | None = field(default=None, repr=False)
    instance: Instance | None = field(default=None, repr=False, compare=False)

    @property
    def cost(self) -> float:
        """The checker's cost, or infinity if the run ended without any plan."""
        return self.report.cost if self.solution.routes else float("inf")

    @property
    def feasible(self) -> bool:
        """Whether the plan breaks no rule."""
        return self.report.feasible

    @property
    def gap(self) -> float | None:
        """The share of the cost by which the plan may exceed the optimum, if a bound is known."""
        if self.lower_bound is None or not self.feasible:
            return None
        return max(0.0, 1 - self.lower_bound / self.cost) if self.cost else 0.0

    def stop_columns(self) -> dict[str, list[Any]]:
        """A row for each stop, as in the CSV file, by column. `pandas.DataFrame` and `polars.DataFrame` take it."""
        if self.instance is None:
            raise InputError("the result has no instance")
        header, *rows = stop_rows(self.instance, self.report, as_text=False)
        return {name: [row[column] for row in rows] for column, name in enumerate(header)}

    def history_columns(self) -> dict[str, list[Any]]:
        """The seconds, iteration and cost of each improvement, by column."""
        return {name: [getattr(entry, name) for entry in self.history] for name in Improvement._fields}

    def _repr_html_(self) -> str:
        """For notebooks."""
        if self.instance is None:
            return escape(repr(self))
        words = Wording(self.instance)
        rows = [(kind, words.money(cost)) for kind, cost in cost_parts(self.report).items()]
        rows += [
            (words.depot(d.id), f"{counted(d.routes, 'route')}, delivers {words.load(d.delivery)}")
            for d in self.report.depots[:20]
        ]
        rows += [("broken rule", text) for text in self.report.violations[:20]]
        rows += [(f"+{words.money(other.extra_cost)}", words.changes(other)) for other in self.alternatives[1:]]
        rows.append(
            (
                str(self.settings.get("algorithm")),
                f"{self.iterations:,} iterations in {self.seconds:.1f} s ({self.status})",
            )
        )
        table = "".join(f"<tr><th>{escape(key)}</th><td>{escape(text)}</td></tr>" for key, text in rows)
        advice = escape(words.recommendation(self.report, self.baseline))
        return f'<div class="tex2jax_ignore mathjax_ignore"><p>{advice}</p><table>{table}</table></div>'

    def __repr__(self) -> str:
        return f"Result(cost={self.cost}, feasible={self.feasible}, status={self.status!r})"
