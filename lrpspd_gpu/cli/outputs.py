"""Writes what a search found, so that one file that fails costs neither the others nor the plan."""

import os
import tempfile
import time
from contextlib import suppress
from pathlib import Path
from typing import Any

from ..io.outputs.writer import write_solution
from ..model.errors import BackendError, InputError
from ..model.instance import Instance
from ..model.result import Result
from ..plotting.plan import plot


def write_outputs(instance: Instance, result: Result, plans: list[str], pictures: list[str]) -> list[str]:
    """Returns a line for each file that failed, and then one that says where the plan is."""
    faults, saved = [], None
    write: Any
    for path, write in [*((path, write_solution) for path in plans), *((path, plot) for path in pictures)]:
        try:
            write(instance, result, path)
            saved = path if path.lower().endswith(".json") else saved
        except InputError as error:
            faults.append(f"error: {error}")
        except Exception as error:  # whatever it is, the other files are still wanted
            faults.append(f"error: {path}: {cause_of(error)}")
    if not faults:
        return []
    saved = saved or _rescue(instance, result)
    return [*faults, f"The plan is saved in {saved}" if saved else "The plan could not be saved in any folder."]


def cause_of(error: Exception) -> str:
    if isinstance(error, MemoryError):
        return "there is not enough memory"
    if isinstance(error, InputError | BackendError):
        return str(error)
    return f"{type(error).__name__}: {error}"


def _rescue(instance: Instance, result: Result) -> str | None:
    """If it is the account of the run that cannot be written, the routes are saved without it."""
    name = f"lrpspd-plan-{time.strftime('%Y%m%d-%H%M%S')}-{os.getpid()}.json"
    for folder in Path.cwd, Path.home, tempfile.gettempdir:
        for plan in result, result.solution:
            with suppress(Exception):
                path = Path(folder()) / name
                write_solution(instance, plan, path)
                return str(path)
    return None
