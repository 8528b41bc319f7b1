"""Numbers with their units, sites with their names, and a plan's recommendation, for people to read."""

from collections.abc import Sequence

from .checker import Report
from .comparison import Alternative
from .instance import Instance
from .numbers import clock_time


class Wording:
    def __init__(self, instance: Instance) -> None:
        self.instance, self.units = instance, instance.units
        self._depots = {site.id: site.name for site in instance.depots}
        self._customers = {site.id: site.name for site in instance.customers}

    def money(self, value: float) -> str:
        return _with_unit(value, self.units.currency, 2)

    def load(self, value: float) -> str:
        return _with_unit(value, self.units.load, 2)

    def distance(self, value: float) -> str:
        return _with_unit(value, self.units.distance, 1)

    def duration(self, value: float) -> str:
        return _with_unit(value, self.units.time, 0 if self.units.time else 1)

    def time(self, value: float) -> str:
        return clock_time(value) if self.units.clock else _with_unit(value, "", 1)

    def depot(self, key: str) -> str:
        return _named(key, self._depots.get(key))

    def customer(self, key: str) -> str:
        return _named(key, self._customers.get(key))

    def depots(self, keys: Sequence[str]) -> str:
        names = [*map(self.depot, keys[:12]), *[f"{len(keys) - 12} more"] * (len(keys) > 12)]
        return " and ".join(filter(None, [", ".join(names[:-1]), *names[-1:]]))

    def changes(self, other: Alternative) -> str:
        """From the chosen plan to the other."""
        parts = [
            f"{verb} {self.depots(keys)}" for verb, keys in (("opens", other.opens), ("closes", other.closes)) if keys
        ]
        return "; ".join([*parts, f"{counted(len(other.moved), 'customer')} at another depot"])

    def recommendation(self, report: Report, today: Alternative | None = None) -> str:
        if not report.routes:
            return (
                f"{counted(len(self._customers), 'customer')} and "
                f"{counted(len(self._depots), 'candidate depot')}, without a plan."
            )
        plan = f"{self.depots([depot.id for depot in report.depots])}, and drive {counted(len(report.routes), 'route')}"
        if not report.feasible:
            return f"The plan is not feasible. It would open {plan}, for {self.money(report.cost)}."
        saving = ""
        if today and today.cost:
            share, side = abs(today.extra_cost) / today.cost, "less" if today.extra_cost > 0 else "more"
            saving = (
                f", which is {self.money(abs(today.extra_cost))} ({share:.1%}) {side} than today"
                if share > 1e-9
                else ", as today"
            )
        return f"Open {plan}, for {self.money(report.cost)} in all{saving}."


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'s' * (count != 1)}"


def _named(key: str, name: str | None) -> str:
    return f"{name} ({key})" if name and name != key else key


def _with_unit(value: float, unit: str, decimals: int) -> str:
    is_usual = value == 0 or 0.5 * 10**-decimals <= abs(value) < 1e15 or (abs(value) < 1e-9 or not decimals)
    text = (
        f"{value:z,.{0 if value == int(value) and decimals < 2 or isinstance(value, int) else decimals}f}"
        if is_usual
        else f"{value:.3g}"
    )
    return f"{text}\N{NO-BREAK SPACE}{unit}" if unit else text
