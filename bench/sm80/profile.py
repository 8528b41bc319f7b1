"""Says which functions and lines of the source a launch's instructions come from."""

import re
from collections import defaultdict
from collections.abc import Callable, Iterable
from typing import NamedTuple

import numpy as np

from .decoding import INSTRUCTION_BYTES
from .interpreter import Trace

_DEFINITION = re.compile(r"\b(?:DEVICE|KERNEL|__device__)\b.*?(operator\W+?|\w+)\(")


class Place(NamedTuple):
    """A function or a line, with what was executed there."""

    name: str
    share: float  # of all executed instructions
    lanes: float
    code_bytes: int  # This much of its code ran.


def by_function(trace: Trace) -> list[Place]:
    """A function includes those that were inlined in it."""
    functions = _function_of_each_line(trace.kernel.source)
    return _ranked(trace, lambda lines: {functions[line] for line in lines if line in functions})


def by_line(trace: Trace) -> list[Place]:
    """An instruction counts only for the innermost of its lines. The headers are pasted in, so text names a line."""
    functions = _function_of_each_line(trace.kernel.source)
    texts = trace.kernel.source.splitlines()
    names = {line: f"{function}: {texts[line - 1].strip()}" for line, function in functions.items()}
    return _ranked(trace, lambda lines: [names[line] for line in lines if line in names][:1])


def _function_of_each_line(source: str) -> dict[int, str]:
    functions = {}
    latest = ""
    for number, text in enumerate(source.splitlines(), 1):
        if definition := _DEFINITION.search(text):
            latest = definition[1]
        functions[number] = latest
    return functions


def _ranked(trace: Trace, names_of: Callable[[tuple[int, ...]], Iterable[str]]) -> list[Place]:
    members = defaultdict(list)
    for index in np.flatnonzero(trace.counters["executions"]):
        for name in names_of(trace.kernel.instructions[index].lines):
            members[name].append(index)
    total = trace.counters["executions"].sum()
    places = []
    for name, indices in members.items():
        counters = trace.counters[indices]
        executions = counters["executions"].sum()
        lanes = counters["lanes"].sum() / executions
        places.append(Place(name, executions / total, lanes, INSTRUCTION_BYTES * len(indices)))
    return sorted(places, key=lambda place: (-place.share, place.name))
