"""Sheets from .xlsx workbooks."""

import datetime
import io
import re
import warnings
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cached_property
from typing import Any

from ...model.errors import InputError, shown
from ..files import MAX_FILE_BYTES
from .sheets import Broken, Row, Sheet, filled

ZIP_MARK = b"PK\x03\x04"
_HIDDEN_ROW = re.compile(rb"<(?:\w+:)?row\b(?=[^>]*\bhidden=\"(?:1|true)\")[^>]*?\br=\"(\d+)\"")


class Workbook:
    def __init__(self, name: str, data: bytes) -> None:
        self.name, self._data = name, data
        with _reading():
            if sum(part.file_size for part in zipfile.ZipFile(io.BytesIO(data)).infolist()) > MAX_FILE_BYTES:
                raise InputError(f"the workbook unpacks to more than the limit of {MAX_FILE_BYTES >> 20:,} MiB")
            self._values = self._opened(values=True)
            self.is_hidden = {page.title: page.sheet_state != "visible" for page in self._values.worksheets}

    def sheet(self, title: str) -> Sheet:
        with _reading(), self._values[title]._get_source() as source:
            text = source.read()
        # Without its formula, a cell whose value was never saved looks empty.
        has_formulas = bool(re.search(rb"<(\w+:)?f[ >]", text))
        sheet = Sheet(f"{self.name}, sheet {shown(title)}", lambda: filled(self._rows(title, has_formulas)))
        sheet.hidden_rows = set(map(int, _HIDDEN_ROW.findall(text)))
        return sheet

    @cached_property
    def _formulas(self) -> Any:
        return self._opened(values=False)

    def _opened(self, values: bool) -> Any:
        import openpyxl

        book = openpyxl.load_workbook(io.BytesIO(self._data), read_only=True, data_only=values)
        for page in book.worksheets:
            page.reset_dimensions()  # the stated size is often wrong
        return book

    def _rows(self, title: str, has_formulas: bool) -> Iterator[Row]:
        with _reading():
            values, formulas = iter(self._values[title].rows), iter(self._formulas[title].rows if has_formulas else ())
        for place in range(1, 2**20 + 1):
            with _reading():
                if (row := next(values, None)) is None:
                    return
                cells = list(map(_cell_value, row, next(formulas, row)))
            yield place, cells


@contextmanager
def _reading() -> Iterator[None]:
    try:
        with warnings.catch_warnings(action="ignore"):
            yield
    except InputError:
        raise
    except Exception as error:  # openpyxl lets zip, XML and its own errors through
        raise InputError(f"it is not a readable .xlsx workbook ({type(error).__name__})") from None


class _Padded(int):
    """A number that its cell shows with leading zeros."""

    digits = 0

    def __str__(self) -> str:
        return f"{int(self):0{self.digits}d}"


class Styled(float):
    """A number whose cell shows it with a unit, a currency or a percent sign."""

    suffix = ""


def _time_or_date(value: datetime.datetime, epoch: datetime.datetime) -> datetime.datetime | datetime.timedelta:
    """A time of 24 hours or more comes as one of the first dates of the workbook's calendar."""
    day_zero = datetime.datetime(1899, 12, 31) if epoch.year < 1900 else epoch
    return value - day_zero if 0 <= (value - day_zero).days < 60 else value


def _cell_value(cell: Any, written: Any) -> Any:
    value = cell.value
    if value is None:
        unsaved = written.data_type == "f" and cell.data_type != "str"
        cause = "has no saved value; open the workbook in a spreadsheet program and save it"
        return Broken(f"the formula in cell {written.coordinate} {cause}") if unsaved else ""
    if cell.data_type == "e":
        return Broken(f"cell {cell.coordinate} holds the error {shown(value)}")
    if isinstance(value, datetime.datetime):
        return _time_or_date(value, cell.parent.parent.epoch)
    if type(value) not in (int, float):
        return value
    # A workbook shows 15 digits; the rest is the noise of its formulas.
    value, style = float(f"{value:.15g}") if isinstance(value, float) else value, cell.number_format or "General"
    if style != "General" and isinstance(value, int) and re.fullmatch("00+", style):
        value = _Padded(value)
        value.digits = len(style)
    elif style != "General" and (
        found := re.search(r'\[\$([^\]-]+)|"\s*([^"\d\s][^"]*)"|(?<![\[_\\])([%€$£₺])', style)
    ):
        value = Styled(value)
        value.suffix = next(filter(None, found.groups()))
    return value
