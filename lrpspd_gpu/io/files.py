"""Reading text as people save it, and writing files atomically."""

import codecs
import json
import os
import tomllib
import uuid
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

from ..model.errors import InputError, shown

MAX_FILE_BYTES = 2**30
MAX_NESTING = 32
_LARGE_MATRIX = 300  # rows
StrPath = str | os.PathLike[str]

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


class FileInUseError(InputError):
    """A new file was written, but could not take the old one's place. Windows forbids that while it is open."""


@contextmanager
def located(where: object) -> Iterator[None]:
    """Puts a file's name, or another place, in front of any error inside."""
    try:
        yield
    except InputError as error:
        if str(error).startswith(f"{where}"):
            raise
        raise type(error)(f"{where}: {error}") from None
    except OSError as error:
        raise InputError(f"{where}: {(error.strerror or str(error)).lower()}") from None


def path_of(path: Any, name: str = "the path") -> Path:
    if not isinstance(path, str | os.PathLike):
        raise InputError(f"{name} must be text or a Path, not {shown(path)}")
    if "\0" in str(path):
        raise InputError(f"{name} cannot hold a null character, as {shown(path)} does")
    return Path(path)


def read_bytes(path: StrPath) -> bytes:
    path_of(path)  # `open` would take a number for a descriptor
    with located(path), open(path, "rb") as file:
        size = os.fstat(file.fileno()).st_size
        # A pipe has no size, so it is read up to the limit.
        data = b"" if size > MAX_FILE_BYTES else file.read(size or MAX_FILE_BYTES + 1)
        if max(size, len(data)) > MAX_FILE_BYTES:
            raise InputError(f"the file is larger than the limit of {MAX_FILE_BYTES >> 20:,} MiB")
        return data


def decode(data: bytes, encoding: str | None = None) -> tuple[str, bool]:
    """The text, with Unix line ends, and whether its encoding had to be assumed."""
    start = data[:200]
    marked = next((name for mark, name in _MARKS if start.startswith(mark)), None)
    if not marked and start.count(0) > len(start) / 4:
        marked = "utf-16-le" if start[1::2].count(0) > start[::2].count(0) else "utf-16-be"
    assumed = False
    try:
        text = data.decode(marked or "utf-8")
    except UnicodeError:
        assumed = not (marked or encoding)
        name = marked or encoding or "cp1252"
        try:
            text = data.decode(name)
        except UnicodeError:
            raise InputError(f"it is not {name} text; if it is a table, name its encoding with --encoding") from None
        except LookupError:
            raise InputError(f"{shown(name)} is not a known text encoding") from None
    if "\0" in text:
        raise InputError("it is not a text file")
    return text.replace("\r\n", "\n").replace("\r", "\n").lstrip("\ufeff").rstrip("\x1a"), assumed


def read_text(path: StrPath) -> str:
    with located(path):
        return decode(read_bytes(path))[0]


def read_toml(path: StrPath) -> dict[str, Any]:
    with located(path):
        text = read_text(path)
        try:
            return tomllib.loads(text)
        except (ValueError, RecursionError) as error:
            raise InputError(f"invalid TOML ({error})") from None


def parse_json(text: str) -> Any:
    too_deep = InputError(f"the JSON is nested deeper than the limit of {MAX_NESTING}")
    try:
        document = json.loads(text, object_pairs_hook=_without_repeats)
    except json.JSONDecodeError as error:
        raise InputError(f"line {error.lineno}, column {error.colno}: invalid JSON ({error.msg})") from None
    except RecursionError:
        raise too_deep from None
    except InputError:
        raise
    except ValueError:
        raise InputError("a number in the JSON has too many digits") from None
    level = [document] if isinstance(document, dict | list) else []
    for _ in range(MAX_NESTING):
        members = (outer.values() if isinstance(outer, dict) else outer for outer in level)
        level = [inner for values in members for inner in values if type(inner) in (dict, list)]
    if level:
        raise too_deep
    return document


def _without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    record: dict[str, Any] = {}
    for key, value in pairs:
        if key in record:
            raise InputError(f"the key {shown(key)} appears twice in the object that starts {shown(pairs[0])}")
        record[key] = value
    return record


def check_writable(path: StrPath, suffixes: tuple[str, ...] = ()) -> str:
    """Returns the lower-case suffix, or says now why `path` could not be written later."""
    target = path_of(path)
    with located(path):
        with suppress(FileNotFoundError, NotADirectoryError):
            target.stat()  # fails on a loop of links, or on a name that is too long
        if target.is_dir():
            raise InputError("it is a folder, not a file")
        if suffixes and target.suffix.lower() not in suffixes:
            raise InputError(f"the name must end in {' or '.join(suffixes)}")
        if not target.parent.is_dir():
            raise InputError(f"the folder {target.parent} does not exist")
        probe = _temporary_beside(target.resolve())
        probe.touch()
        probe.unlink()
    return target.suffix.lower()


@contextmanager
def replacing(path: StrPath) -> Iterator[Path]:
    """Yields a temporary path, which takes the place of `path` once it is whole and on disk."""
    target = Path(path).resolve()
    temporary = _temporary_beside(target)
    try:
        with located(path):
            yield temporary
            with open(temporary, "rb+") as file:
                os.fsync(file.fileno())
            if target.exists():
                temporary.chmod(target.stat().st_mode)
            try:
                temporary.replace(target)
            except PermissionError:
                raise FileInUseError("permission denied; is it open in another program?") from None
    finally:
        if os.path.exists(temporary):
            temporary.unlink()


def _temporary_beside(target: Path) -> Path:
    return target.with_name(f".partial-{uuid.uuid4().hex[:12]}{target.suffix.lower()}")


def write_text(path: StrPath, text: str) -> None:
    with replacing(path) as temporary:
        temporary.write_bytes(text.encode(errors="replace"))


def write_json(path: StrPath, document: dict[str, Any]) -> None:
    write_text(path, _layout(document, 0) + "\n")


class _Spellings(dict[Any, str]):
    """Spelling a float takes ten times as long as looking it up."""

    def __missing__(self, number: float | None) -> str:
        return self.setdefault(number, json.dumps(number, allow_nan=False))


def _is_matrix_of_short_decimals(value: Any) -> bool:
    """Such as road distances, which repeat."""
    if not isinstance(value, list) or len(value) < _LARGE_MATRIX or not all(isinstance(row, list) for row in value):
        return False
    sample = [number for number in value[-1] if number is not None]
    return len(sample) >= _LARGE_MATRIX and all(isinstance(k, float) and len(repr(k)) < 7 for k in sample)


def _layout(value: Any, depth: int) -> str:
    """JSON with one line for each site, route or matrix row."""
    pad = "\n" + " " * (depth + 1)
    if isinstance(value, dict) and value and (depth == 0 or any(isinstance(v, list | dict) for v in value.values())):
        return "{" + ",".join(f"{pad}{json.dumps(k)}: {_layout(v, depth + 1)}" for k, v in value.items()) + "}"
    if _is_matrix_of_short_decimals(value):
        spell = _Spellings().__getitem__
        return "[" + ",".join(f"{pad}[{', '.join(map(spell, row))}]" for row in value) + "]"
    if isinstance(value, list) and value and isinstance(value[0], list | tuple | dict):
        return "[" + ",".join(pad + json.dumps(item, ensure_ascii=False, allow_nan=False) for item in value) + "]"
    return json.dumps(value, ensure_ascii=False, allow_nan=False)
