"""Decides which sheet or file holds which table: by the whole meaning of its name, or else by its content."""

import shlex
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property, partial
from pathlib import Path
from typing import Any

from ...model.errors import InputError, shown
from ..files import StrPath, decode, located, parse_json, read_bytes
from .columns import AMOUNTS
from .meaning import meaning_of
from .reading import Reading, as_list, listed, same_text
from .sheets import Sheet, csv_sheet
from .table import header_of
from .workbook import ZIP_MARK, Workbook

_SUFFIXES = (".csv", ".tsv", ".txt", ".xlsx", ".json")
_MATRIX = {"travel", "matrix", "route"}
# For each table: the concepts of which its name has one, and those that it may have besides.
_NAMES = {
    "durations": ({"time", "duration", "time_unit"}, _MATRIX),
    "distances": ({"distance", "matrix", "length_unit"}, _MATRIX),
    "vehicles": ({"vehicle", "van"}, {"type"}),
    "depots": ({"depot"}, {"site"}),
    "customers": ({"customer"}, {"site"}),
}


@dataclass(eq=False)
class Source:
    """A sheet or a file. Its `content` is a `Sheet`, or a router's parsed reply."""

    title: str
    name: str  # for messages
    load: Callable[[], Any]
    is_hidden: bool = False

    @cached_property
    def content(self) -> Any:
        with located(self.name):
            return self.load()

    @property
    def kind(self) -> str | None:
        """What its title speaks of."""
        concepts = meaning_of(self.title).concepts
        if (
            concepts & {"window", "open", "service"}
            or {"depot", "customer"} <= concepts
            and not concepts & _NAMES["distances"][0]
        ):
            return None
        return next((kind for kind, (needed, _) in _NAMES.items() if concepts & needed), None)

    @property
    def is_plainly_named(self) -> bool:
        meaning = meaning_of(self.title)
        return not meaning.unknown and not meaning.remarks and meaning.concepts <= set().union(*_NAMES[self.kind or ""])


class Sources:
    """The sheets of a workbook, the files of a folder, or one file."""

    def __init__(self, path: StrPath, reading: Reading) -> None:
        self.path, self.reading, self.used = Path(path), reading, list[Source]()
        with located(path):
            files = sorted(_visible_files(self.path)) if self.path.is_dir() else [self.path]
            self.noun = "file" if self.path.is_dir() else "sheet"
            self.all = [Source(file.stem, str(file), partial(self._whole_file, file)) for file in files]
            books = [file for file in files if file.suffix.lower() == ".xlsx"]
            if self.path.is_dir() and len(books) == 1 and not any(source.kind == "customers" for source in self.all):
                self.all = [source for source in self.all if source.name != str(books[0])] + self._sheets(books[0])
            elif not self.path.is_dir():
                self.all = self._sheets(self.path)
        self.ignored = [s for s in self.all if any(self._is(s, name) for name in as_list(reading.sheets.get("ignore")))]

    def choose(self, kind: str, fits: Callable[[Source], bool], is_given: bool = False) -> Source | None:
        """`fits` says whether a source's content looks like such a table. With `is_given`, the user named the file."""
        wanted = self.reading.sheets.get(kind)
        if kind in self.reading.sheets and (wanted or "none").lower() == "none":
            return None
        if wanted:
            found = [source for source in self.all if self._is(source, wanted)]
            if not found:
                raise InputError(
                    f"{self.path}: it has no {self.noun} {shown(wanted)}, only {listed(s.title for s in self.all)}"
                )
        else:
            found = self.all if is_given and len(self.all) == 1 else self._candidates(kind, fits)
        if len(found) > 1:
            options = " or ".join(self.option(kind, source) for source in found[:3])
            raise InputError(
                f"{self.path}: {listed(self._label(s) for s in found)} could each hold the {kind}; choose "
                f"with {options}"
            )
        if found and found[0].is_hidden:
            self.reading.warn(
                f"{found[0].name}: the sheet is hidden, and is read as the {kind}; --sheet {kind}=NAME picks another"
            )
        self.used += found
        return found[0] if found else None

    def option(self, kind: str, source: Source) -> str:
        return f"--sheet {shlex.quote(f'{kind}={self._label(source)}')}"

    def account_for_the_rest(self) -> None:
        rest = [source for source in self.all if source not in self.used]
        for source in rest:
            concepts = meaning_of(source.title).concepts
            if (
                source not in self.ignored
                and "old" not in concepts
                and (concepts & {"window", "rule"} or "open" in concepts and concepts & {"time", "time_unit"})
            ):
                raise InputError(
                    f"{source.name}: it seems to hold rules, which are read only from the columns of the sites and "
                    f"vehicles; move them there, or plan without them with {self.option('ignore', source)}"
                )
        if rest:
            self.reading.note(
                f"{self.noun.capitalize()}s not used in {self.path}: {listed(map(self._label, rest), 20)}"
            )

    def _candidates(self, kind: str, fits: Callable[[Source], bool]) -> list[Source]:
        free = [
            source
            for source in self.all
            if source not in self.ignored and (source not in self.used or kind == "depots")
        ]
        named = [
            source
            for source in free
            if source.kind == kind and (not source.name.endswith(".json") or kind not in AMOUNTS or kind == "distances")
        ]
        if plain := [
            source for source in named if source.is_plainly_named and (kind != "durations" or _tried(fits, source))
        ]:
            return plain
        found = [source for source in named if _tried(fits, source)]
        for source in named if not found and kind != "durations" else ():
            if kind in ("customers", "depots"):
                return named
            self.reading.warn(
                f"{source.name}: it does not look like the {kind}, and is not used; "
                f"{self.option(kind, source)} reads it"
            )
        if not found and kind != "durations":
            found = [source for source in free if (source.kind is None or source in self.used) and _tried(fits, source)]
            if found and kind in ("distances", "vehicles") and not found[0].name.endswith(".json"):
                raise InputError(
                    f"{found[0].name}: it could hold the {kind}; use it with {self.option(kind, found[0])}, "
                    f"or leave it out with {self.option('ignore', found[0])}"
                )
        current = [source for source in found if "old" not in meaning_of(source.title).concepts]
        if found and not current:
            raise InputError(
                f"{found[0].name}: it seems to be an old copy; if it holds the {kind}, say "
                f"{self.option(kind, found[0])}"
            )
        return current

    def _label(self, source: Source) -> str:
        return (
            Path(source.name).name
            if source.name.endswith(Path(source.name).suffix) and Path(source.name).stem == source.title
            else source.title
        )

    def _is(self, source: Source, name: str) -> bool:
        return same_text(source.title, name) or same_text(self._label(source), name)

    def _sheets(self, file: Path) -> list[Source]:
        with located(file):
            data = read_bytes(file)
            if data.startswith(b"\xd0\xcf\x11\xe0"):
                raise InputError("this is an old or password-protected workbook; save it as plain .xlsx or as CSV")
            if not data.startswith(ZIP_MARK):
                return [Source(file.stem, str(file), partial(_text_file, str(file), data, self.reading.encoding))]
            book = Workbook(str(file), data)
        return [
            Source(title, f"{file}, sheet {shown(title)}", partial(book.sheet, title), is_hidden)
            for title, is_hidden in book.is_hidden.items()
        ]

    def _whole_file(self, file: Path) -> Any:
        """Of a workbook in a folder: its only sheet, or the one that is named as the file is."""
        sheets, kind = self._sheets(file), Source(file.stem, "", dict).kind
        found = (
            sheets
            if len(sheets) == 1
            else [sheet for sheet in sheets if kind and sheet.kind == kind and sheet.is_plainly_named]
        )
        if len(found) != 1:
            raise InputError(
                f"it has the sheets {listed(s.title for s in sheets)}; name it with --{kind} and one of them "
                "with --sheet"
            )
        if others := [sheet.title for sheet in sheets if sheet is not found[0]]:
            self.reading.note(f"Sheets not used in {file}: {listed(others)}")
        return found[0].content


def has_columns_of(kind: str, reading: Reading, source: Source) -> bool:
    if not isinstance(source.content, Sheet):
        return False
    header = header_of(source.content, (kind,), reading)
    concepts = [meaning_of(text).concepts for text in header.texts]
    if kind == "vehicles":
        return "capacity" in header.fields and (
            source.kind == kind or any(one & {"vehicle", "per_length"} for one in concepts)
        )
    is_plan = {"route"} in concepts and {"stop"} in concepts
    return (
        bool(header.fields & set(AMOUNTS[kind]))
        and len(header.fields) > 1
        and not is_plan
        and not (kind == "depots" and "vehicles" in header.fields and not header.fields & {"x", "lat", "point"})
    )


def _tried(fits: Callable[[Source], bool], source: Source) -> bool:
    with suppress(InputError):
        return fits(source)
    return False


def _visible_files(folder: Path) -> list[Path]:
    return [
        f
        for f in folder.iterdir()
        if f.suffix.lower() in _SUFFIXES and not f.name.startswith((".", "~$")) and f.is_file()
    ]


def _text_file(name: str, data: bytes, encoding: str | None) -> Any:
    text, assumed = decode(data, encoding)
    return parse_json(text) if text.lstrip()[:1] == "{" else csv_sheet(name, text, assumed)
