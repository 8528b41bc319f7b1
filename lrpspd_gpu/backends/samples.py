"""Random rows and moves, for the self-test and for benchmarks."""

import math

import numpy as np

from ..model.encodings import Encoding, Move
from .structs.operators import MOVE_FIELDS

_DUMMY = -1  # In a string, this ends a route.
_DEPOTS_FOR_EACH_OPEN_ONE = 3  # This holds for a random chromosome.


def shuffled_customers(random: np.random.Generator, count: int, depots: int, nodes: int) -> np.ndarray:
    return _permutations(random, count, np.arange(depots, nodes))


def random_rows(
    random: np.random.Generator, encoding: Encoding, count: int, depots: int, nodes: int, routes: int
) -> np.ndarray:
    """Makes well-formed rows. Route rows have `routes` routes, none empty, and strings as many dummies."""
    if encoding == Encoding.STRING:
        return _strings(random, count, depots, nodes, routes)
    sequences = shuffled_customers(random, count, depots, nodes)
    if encoding == Encoding.ASSIGNMENT:
        owners = random.integers(depots, size=sequences.shape, dtype=np.int32)
        return np.hstack([owners, sequences])
    if encoding == Encoding.CHROMOSOME:
        return _chromosomes(random, sequences, depots)
    if encoding == Encoding.ROUTES:
        return _route_rows(random, sequences, depots, routes)
    return _route_rows(random, sequences, depots, _open_depots(depots))


def moves_between_routes(random: np.random.Generator, rows: np.ndarray, count: int, depots: int) -> np.ndarray:
    """Makes `count` moves for each of `random_rows`' route rows, which must have two routes or more."""
    route_at = (rows < depots).cumsum(axis=1)
    customer_positions = np.nonzero(rows >= depots)[1].reshape(len(rows), -1)
    customers = customer_positions.shape[1]
    shape = (len(rows), count)
    moves = np.empty((*shape, MOVE_FIELDS), np.int32)
    kinds, first_positions, second_positions, new_depots = np.moveaxis(moves, -1, 0)  # These are views.
    kinds[:] = random.integers(len(Move), size=shape)
    new_depots[:] = random.integers(depots, size=shape)

    # A move's positions are drawn again until they lie on different routes.
    row_numbers, move_numbers = np.indices(shape).reshape(2, -1)
    while len(row_numbers):
        i, j = customer_positions[row_numbers, random.integers(customers, size=(2, len(row_numbers)))]
        first_positions[row_numbers, move_numbers] = i
        second_positions[row_numbers, move_numbers] = j
        on_one_route = route_at[row_numbers, i] == route_at[row_numbers, j]
        row_numbers = row_numbers[on_one_route]
        move_numbers = move_numbers[on_one_route]
    return moves


def _permutations(random: np.random.Generator, count: int, entries: np.ndarray) -> np.ndarray:
    return random.permuted(np.tile(entries.astype(np.int32), (count, 1)), axis=1)


def _open_depots(depots: int) -> int:
    return math.ceil(depots / _DEPOTS_FOR_EACH_OPEN_ONE)


def _starts(random: np.random.Generator, sequences: np.ndarray, pieces: int) -> np.ndarray:
    """Cuts each sequence into that many pieces, or one for each customer if that is fewer. Returns their starts."""
    count, customers = sequences.shape
    pieces = min(pieces, customers)
    cuts = _permutations(random, count, np.arange(1, customers))[:, : pieces - 1]
    starts = np.zeros((count, pieces), np.int32)
    starts[:, 1:] = np.sort(cuts, axis=1)
    return starts


def _strings(random: np.random.Generator, count: int, depots: int, nodes: int, dummies: int) -> np.ndarray:
    strings = _permutations(random, count, np.concatenate([np.arange(nodes), np.full(dummies, _DUMMY)]))
    # A string must begin with a depot, so its first one is swapped to the front.
    numbers = np.arange(count)
    first_depot = ((strings >= 0) & (strings < depots)).argmax(axis=1)
    strings[numbers, 0], strings[numbers, first_depot] = strings[numbers, first_depot], strings[numbers, 0]
    return strings


def _chromosomes(random: np.random.Generator, sequences: np.ndarray, depots: int) -> np.ndarray:
    starts = _starts(random, sequences, _open_depots(depots))
    count, tours = starts.shape
    open_depots = _permutations(random, count, np.arange(depots))[:, :tours]
    genes = np.zeros((count, depots), np.int32)
    np.put_along_axis(genes, open_depots, starts + 1, axis=1)  # A gene counts from 1, since 0 closes its depot.
    return np.hstack([genes, sequences])


def _route_rows(random: np.random.Generator, sequences: np.ndarray, depots: int, routes: int) -> np.ndarray:
    starts = _starts(random, sequences, routes)
    count, customers = sequences.shape
    routes = starts.shape[1]
    # Every entry gets a random depot, and then the customers overwrite all but the routes' heads.
    rows = random.integers(depots, size=(count, customers + routes), dtype=np.int32)
    is_customer = np.ones(rows.shape, bool)
    np.put_along_axis(is_customer, starts + np.arange(routes), False, axis=1)
    rows[is_customer] = sequences.ravel()
    return rows
