"""The ways to write a plan as a row of integers, and why a given row is not one."""

from collections import Counter
from collections.abc import Iterable, Sequence
from enum import IntEnum

VEHICLE_STEP = 2**16  # a route that starts with depot + k * VEHICLE_STEP is driven by the k-th type, from 1


class Encoding(IntEnum):
    ROUTES = 0
    CHROMOSOME = 1
    ASSIGNMENT = 2
    STRING = 3
    TOURS = 4  # route rows with one route for each depot; only ever written


class Move(IntEnum):
    """The kinds of move that `Evaluator.score_moves` takes."""

    INSERT = 0
    SWAP = 1
    OPT = 2
    MERGE = 3


def explain_fault(encoding: Encoding, row: Sequence[int], depots: int, customers: int, vehicles: int = 0) -> str | None:
    """Why `row` is malformed, or None. A route row may name one of `vehicles` types."""
    if encoding == Encoding.ROUTES:
        named = range(VEHICLE_STEP, (vehicles + 1) * VEHICLE_STEP)
        row = [entry % VEHICLE_STEP if entry in named and entry % VEHICLE_STEP < depots else entry for entry in row]
    nodes = depots + customers
    head = {Encoding.CHROMOSOME: depots, Encoding.ASSIGNMENT: customers}.get(encoding, 0)
    for column, value in enumerate(row):
        if column < head:
            low, high = 0, customers if encoding == Encoding.CHROMOSOME else depots - 1
        else:
            low, high = depots if head else -1, nodes - 1
        if not low <= value <= high:
            return f"{value} in column {column} is out of range ({low} to {high})"
    if encoding == Encoding.CHROMOSOME:
        starts = [start for start in row[:head] if start]
        if 1 not in starts:
            return "no depot starts at position 1"
        if len(set(starts)) < len(starts):
            return "two depots start at the same position"
    if not head and len(row) and not 0 <= row[0] < depots:
        return "it does not begin with a depot"
    if encoding == Encoding.ROUTES:
        for column in range(1, len(row)):
            if row[column - 1] == -1 and row[column] != -1:
                return f"{row[column]} in column {column} comes after the -1 padding"
    visits = Counter(row[head:])
    once = range(0 if encoding == Encoding.STRING else depots, nodes)
    wrong = [node for node in once if visits[node] > 1][:1] + [node for node in once if not visits[node]][:1]
    faults = [
        f"{'depot' if node < depots else 'customer'} {node} is {'repeated' if visits[node] else 'missing'}"
        for node in wrong
    ]
    return " and ".join(faults) or None


def explain_move_fault(move: Sequence[int], row: Sequence[int], depots: int) -> str:
    """Why a move that the kernels refused does not apply to its well-formed row."""
    kind, first, second, depot = move
    length = sum(node >= 0 for node in row)
    if kind not in list(Move):
        return f"{kind} is not a kind of move"
    if not (0 <= first < length and 0 <= second < length):
        return f"the positions {first} and {second} must be from 0 to {length - 1}"
    if kind != Move.MERGE:
        return f"position {first if row[first] % VEHICLE_STEP < depots else second} holds a depot, not a customer"
    return "both positions are on the same route" if 0 <= depot < depots else f"{depot} is not a depot"


def routes_of(row: Iterable[int], depots: int) -> list[list[int]]:
    """Each route of a well-formed route row that has customers: its depot, with its vehicle, then those."""
    routes: list[list[int]] = []
    for node in map(int, row):
        if depots <= node < VEHICLE_STEP:
            routes[-1].append(node)
        elif node >= 0:
            routes.append([node])
    return [route for route in routes if len(route) > 1]
