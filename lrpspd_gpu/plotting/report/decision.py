"""The sections that a decision rests on: the saving, the alternatives, and how sure the choice is."""

from collections.abc import Iterator

from ...model.checker import Report
from ...model.comparison import Alternative, cost_parts, savings
from ...model.result import Result
from ...model.wording import Wording, counted
from .markup import bullets, paragraph, section, table

_CLOSE_CALL = 0.005
_KINDS = {"opening": "Depots", "vehicles": "Vehicles", "travel": "Travel", "total": "Total"}


def costs(words: Wording, report: Report, today: Alternative | None) -> str:
    plan = cost_parts(report) | {"total": report.cost}
    if today is None:
        return section(
            "Costs", table([f">{name}" for name in _KINDS.values()], [list(map(words.money, plan.values()))])
        )
    before, saved = cost_parts(today.report) | {"total": today.cost}, savings(today.report, report)
    rows = [(name, *(words.money(amounts[kind]) for amounts in (before, plan, saved))) for kind, name in _KINDS.items()]
    changes = [
        f"{verb} {words.depots(keys)}." for verb, keys in (("Open", today.closes), ("Close", today.opens)) if keys
    ]
    changes.append(f"{counted(len(today.moved), 'customer')} change{'s' * (len(today.moved) == 1)} depot.")
    broken = [
        f"Today's plan breaks a rule, so its cost is not a fair one: {text}" for text in today.report.violations[:5]
    ]
    return section(
        "Saving against today",
        table(("Cost", ">Today", ">This plan", ">Saving"), rows),
        paragraph(" ".join(changes)),
        bullets(broken, "warnings"),
    )


def moved_customers(words: Wording, today: Alternative | None) -> str:
    if today is None or not today.moved:
        return ""
    groups: dict[tuple[str, str], list[str]] = {}
    for name, pair in today.moved.items():
        groups.setdefault(pair, []).append(words.customer(name))
    rows = [(*map(words.depot, pair), len(names), ", ".join(names)) for pair, names in sorted(groups.items())]
    return section("Customers who change depot", table(("From", "To", ">Count", "Customers"), rows))


def alternatives(words: Wording, result: Result | None) -> str:
    if result is None or not result.feasible:
        return ""
    rows = [
        (
            rank,
            words.depots(other.depots),
            words.money(other.cost),
            *(_extra(words, other, result) if rank > 1 else ("", "recommended")),
        )
        for rank, other in enumerate(result.alternatives, 1)
    ]
    listing = table((">Rank", "Depots", ">Cost", ">Extra cost", "What changes"), rows) if len(rows) > 1 else ""
    return section(
        "Alternatives" if listing else "How sure it is", listing, paragraph(" ".join(_confidence(words, result)))
    )


def _extra(words: Wording, other: Alternative, result: Result) -> tuple[str, str]:
    changes = words.changes(other) + "; breaks a rule" * (not other.report.feasible)
    return f"+{words.money(other.extra_cost)} ({other.extra_cost / (result.cost or 1):.1%})", changes


def _confidence(words: Wording, result: Result) -> Iterator[str]:
    if len(result.alternatives) > 1:
        share = result.alternatives[1].extra_cost / (result.cost or 1)
        yield f"The next best choice of depots that was found costs {share:.2%} more."
        if share < _CLOSE_CALL:
            yield "That is a close call: a longer search or a small change in the data could reverse it."
    elif result.alternatives:
        yield "No other choice of depots gave a feasible plan."
    elif words.instance.num_depots > 1:
        yield "Other choices of depots are not shown; --alternatives N compares them."
    if result.status == "optimal":
        yield "The plan is proven to be the cheapest."
    elif result.gap is not None:
        yield f"No plan can be more than {result.gap:.1%} cheaper."
    elif result.history and result.seconds:
        yield (
            f"The search ran for {result.seconds:.1f} s and last improved the plan after "
            f"{result.history[-1].seconds:.1f} s. "
            "It does not prove that no cheaper plan exists."
        )
