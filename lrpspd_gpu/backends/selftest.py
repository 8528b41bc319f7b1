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
from .structs.scoring import Amounts

_passed: set[str] = set()
_skipped = ContextVar("skipped", default=False)


@contextmanager
def skipping_selftest(skip: bool) -> Iterator[None]:
    """For a diagnosis, which wants to see each kernel of a device that may fail."""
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
        found = _answers(backend)
    except BackendError:
        raise
    except Exception as error:
        raise BackendError(f"the GPU failed its self-test ({type(error).__name__}: {error})") from None
    for kernel, expected in _answers(CpuBackend(1)).items():
        if not np.array_equal(found[kernel], expected):
            raise BackendError(f"the GPU failed its self-test: {kernel} differs from the CPU")
    _passed.add(backend.description)


def _answers(backend: Backend) -> dict[str, np.ndarray]:
    engine, random = Engine(to_fixed_point(generate(45, 4)), backend), np.random.default_rng(0)
    rows, chromosomes = (random_rows(random, kind, 24, 4, 49, 9) for kind in (Encoding.ROUTES, Encoding.CHROMOSOME))
    moves = moves_between_routes(random, rows, 40, 4).reshape(24, -1)
    scores = engine.evaluate(engine.upload(rows))
    amounts = Amounts(*(backend.empty((24,), kind) for kind in (float, float, float, bool)))
    engine.to_units(scores, amounts)
    return {
        "evaluate": backend.download(scores),
        "to_units": np.array([backend.download(amount) for amount in amounts]),
        "split": backend.download(engine.recode(engine.upload(chromosomes), Encoding.CHROMOSOME, Encoding.ROUTES)),
        "score_moves": backend.download(engine.score_moves(engine.upload(rows), engine.upload(moves))),
    }
