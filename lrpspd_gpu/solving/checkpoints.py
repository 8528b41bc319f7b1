"""Saves and restores the state of a search."""

import hashlib
import math
from pathlib import Path
from typing import Any

import numpy as np

from ..backends.engine import Engine
from ..backends.scaling.first_release import first_scaling
from ..backends.structs.core import Problem
from ..backends.structs.parts import PARTS
from ..io.checkpoint import read_checkpoint, write_checkpoint
from ..model.digest import instance_digest
from ..model.errors import InputError
from ..model.result import Improvement
from .driver import Driver


def save(driver: Driver, path: Path) -> None:
    """A repeatable run is saved only between whole iterations, so the file holds a state that it passed through."""
    run, search, engine = driver.run, driver.search, driver.engine
    if run.best_row is None or (run.cut_short and driver.job.iterations is not None):
        return
    arrays = {f"search.{name}": np.asarray(value) for name, value in search.state().items()}
    arrays |= {"best_row": np.asarray(run.best_row), "history": np.array(run.history).reshape(-1, 3)}
    header = driver.job.recipe() | {"instance": instance_digest(run.instance), "scaling": _digest(engine.host)}
    outcome = None if run.cut_short else search.outcome
    clock = {"seconds": run.seconds, "iteration": run.iteration, "draws": run.draws, "outcome": outcome}
    write_checkpoint(path, header | clock, arrays)


def restore(driver: Driver, path: Path) -> None:
    """A state that was scaled or laid out otherwise, by an earlier release, goes on from its best plan."""
    run, search, engine = driver.run, driver.search, driver.engine
    header, arrays = read_checkpoint(path)
    if header.get("version", 1) == 1:
        # Version 1 knew its instance only by the digest of the scaled numbers.
        same = header["instance"] == _digest(engine.host) or header["instance"] == _digest(first_scaling(run.instance))
        header |= {"scaling": header["instance"], "instance": same and instance_digest(run.instance)}
    for key, value in (driver.job.recipe() | {"instance": instance_digest(run.instance)}).items():
        # A parameter that is newer than the file does not make it another run.
        if (value | header[key] if key == "parameters" else header[key]) != value:
            raise InputError(f"{path}: it is the checkpoint of a run that differs in its {key.replace('_', ' ')}")
    stored = {name.removeprefix("search."): array for name, array in arrays.items() if name.startswith("search.")}
    run.iteration, run.draws = header["iteration"], header["draws"]
    run.set_clock(header["seconds"])
    state = {name: array if array.ndim else array.item() for name, array in stored.items()}
    if _is_scaled_alike(header, engine) and search.load_state(state):
        run.offer(engine.upload([arrays["best_row"]]))
    else:
        driver.start(arrays["best_row"])
    history = [Improvement(seconds, int(turn), cost) for seconds, turn, cost in arrays["history"].tolist()]
    bar = history[-1].cost * (1 - 1e-6) if history else math.inf
    run.history, search.outcome = history + [entry for entry in run.history if entry.cost < bar], header["outcome"]


def _is_scaled_alike(header: dict[str, Any], engine: Engine) -> bool:
    if header.get("version") == 2 and engine.has_rules:
        # That digest took in tables that are gone. Costs and loads are scaled as they were, except in these cases.
        return not engine.fixed.repriced and not engine.fixed.has_detours
    return header["scaling"] == _digest(engine.host)


def _digest(problem: Problem) -> str:
    """Leaves out the tables of further rules, whose scale only affects penalties, and those adapt."""
    digest = hashlib.sha256()
    for name, field in problem._asdict().items():
        if name not in PARTS:
            digest.update(np.ascontiguousarray(field).data)
    return digest.hexdigest()
