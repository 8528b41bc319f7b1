"""One reading of tables: what the user chose, and what was understood, assumed or found wrong."""

import warnings
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import Any

from ...model.errors import InputError, shown
from .fields import FIELDS
from .vocabulary import Unit

TABLES = (*FIELDS, "durations")
_A_SCREENFUL = 20


@dataclass
class Reading:
    """`columns` maps a field, or "table.field", to a header, and `sheets` a table to a sheet or file.

    An empty name says that there is none. The key "ignore" lists what to leave out.
    """

    decimal: str | None = None
    encoding: str | None = None
    columns: Mapping[str, Any] = field(default_factory=dict)
    sheets: Mapping[str, Any] = field(default_factory=dict)

    def __post_init__(self) -> None:
        if self.decimal not in (None, ".", ","):
            raise InputError(f"the decimal mark is '.' or ',', not {shown(self.decimal)}")
        known = dict.fromkeys(name for fields in FIELDS.values() for name in fields)
        for key in self.columns:
            table, _, name = key.rpartition(".")
            if key != "ignore" and name not in (FIELDS.get(table, ()) if table else known):
                raise InputError(f"--column: {shown(key)} is no field; they are {', '.join(known)}, and ignore")
        for key in set(self.sheets) - {*TABLES, "ignore"}:
            raise InputError(f"--sheet: {shown(key)} is no table; they are {', '.join(TABLES)}, and ignore")
        self.notes: list[str] = []
        self.faults: list[str] = []
        self.found_columns: set[tuple[str, str]] = set()  # of those that `columns` names
        self.units: dict[str, tuple[Unit, str]] = {}  # by dimension: the instance's, and where it comes from
        self.periods: dict[str, str] = {}  # by header
        self.has_clock_times = False

    def note(self, text: str) -> None:
        self.notes.append(text)

    def warn(self, text: str) -> None:
        self.notes.append(f"warning: {text}")
        warnings.warn(text, stacklevel=2)

    @contextmanager
    def collecting(self, where: str = "") -> Iterator[None]:
        """Notes a fault inside, and goes on."""
        try:
            yield
        except InputError as error:
            self.faults.append(str(error) if str(error).startswith(where) else f"{where}: {error}")

    def raise_faults(self) -> None:
        if faults := list(dict.fromkeys(self.faults)):
            more = [f"and {len(faults) - _A_SCREENFUL:,} more faults"] * (len(faults) > _A_SCREENFUL)
            raise InputError("\n".join(faults[:_A_SCREENFUL] + more))


def listed(names: Any, most: int = 8) -> str:
    """Quoted, and cut short."""
    quoted = [name if isinstance(name, int) else shown(name) for name in names]
    return ", ".join(map(str, quoted[:most])) + (f" and {len(quoted) - most:,} more" if len(quoted) > most else "")


def as_list(value: Any) -> list[str]:
    return [] if value is None else [value] if isinstance(value, str) else list(value)


def same_text(a: object, b: object) -> bool:
    return " ".join(str(a).casefold().split()) == " ".join(str(b).casefold().split())
