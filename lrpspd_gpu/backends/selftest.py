"""The short parity check that a GPU passes before it is used."""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar

import numpy as np

from ..model.encodings import Encoding
from ..model.errors import BackendError
from ..model.generators import generate
from .base import Backend
from .engine import Engine
from .fixed_point import to_fixed_point
from .samples import moves_between_routes, random_rows

_CUSTOMERS = 45
_DEPOTS = 4
_ROWS = 24
_ROUTES = 9
_MOVES = 40

_passed: set[str] = set()
_skipped = ContextVar("skipped", default=False)


@contextmanager
def skipping_selftest(skip: bool) -> Iterator[None]:
    """A diagnosis skips it, since it wants to see each kernel of a device that may fail."""
    token = _skipped.set(skip)
    try:
        yield
    finally:
        _skipped.reset(token)


def require_parity(backend: Backend) -> None:
    from .cpu.backend import CpuBackend  # Numba would slow every command's start

    if backend.description in _passed or _skipped.get():
        return
    try:
        found = _answers(backend, backend.few_rows)
    except BackendError:
        raise
    except Exception as error:
        raise BackendError(f"the GPU failed its self-test ({type(error).__name__}: {error})") from None
    for kernel, expected in _answers(CpuBackend(1), backend.few_rows).items():
        if not np.array_equal(found[kernel], expected):
            raise BackendError(f"the GPU failed its self-test: {kernel} differs from the CPU")
    _passed.add(backend.description)


def _answers(backend: Backend, many: int) -> dict[str, np.ndarray]:
    """On a GPU, `evaluate` takes another way from `many` rows on."""
    engine = Engine(to_fixed_point(generate(_CUSTOMERS, _DEPOTS)), backend)
    random = np.random.default_rng(0)
    rows = random_rows(random, Encoding.ROUTES, _ROWS, engine.depots, engine.nodes, _ROUTES)
    chromosomes = random_rows(random, Encoding.CHROMOSOME, _ROWS, engine.depots, engine.nodes, _ROUTES)
    moves = moves_between_routes(random, rows, _MOVES, engine.depots).reshape(_ROWS, -1)
    scores = engine.evaluate(engine.upload(rows))
    amounts = backend.empty(scores.shape, float)
    feasible = backend.empty((1, _ROWS), bool)
    engine.to_units(scores, amounts, feasible, 0, engine.upload([[0]]))
    wide_entries = random.integers(-(2**33), 2**33, rows.shape)
    return {
        "narrow_entries": backend.download(engine.narrowed(backend.upload(wide_entries))),
        "evaluate": backend.download(scores),
        "evaluate on many rows": engine.scores(engine.upload(np.resize(rows, (many, rows.shape[1])))),
        "to_units": np.vstack([backend.download(amounts), backend.download(feasible)]),
        "split": backend.download(engine.recode(engine.upload(chromosomes), Encoding.CHROMOSOME, Encoding.ROUTES)),
        "score_moves": backend.download(engine.score_moves(engine.upload(rows), engine.upload(moves))),
    }
