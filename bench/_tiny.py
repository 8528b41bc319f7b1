"""With `--tiny` every script here ends within seconds. Its figures then mean nothing, but CI sees that it works."""

import argparse
import sys
from collections.abc import Iterable
from typing import Any, TypeVar

import lrpspd_gpu as lrp

IS_TINY = "--tiny" in sys.argv
_TINY_SECONDS = 0.1

Item = TypeVar("Item")


def parser_with_tiny(description: str | None) -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(description=description)
    parser.add_argument("--tiny", action="store_true", help="only show that the script works")
    return parser


def sized(usual: Item, tiny: Item) -> Item:
    return tiny if IS_TINY else usual


def few(items: Iterable[Item]) -> list[Item]:
    """Returns all the items, or the first one in a tiny run."""
    return list(items)[: sized(None, 1)]


def solve(*arguments: Any, **settings: Any) -> lrp.Result:
    if IS_TINY:
        settings["time_limit"] = _TINY_SECONDS
    return lrp.solve(*arguments, **settings)
