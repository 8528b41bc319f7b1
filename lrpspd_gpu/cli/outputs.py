"""Writes what a search found, so that one file that fails costs neither the others nor the plan."""

import os
import tempfile
import time
from contextlib import suppress
from pathlib import Path
from typing import Any

from ..io.outputs.writer import write_solution
from ..model.errors import InputError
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
        except (InputError, MemoryError) as error:
            faults.append(f"error: {error}" if str(error) else f"error: {path}: there is not enough memory")
    if not faults:
        return []
    saved = saved or _rescue(instance, result)
    return [*faults, f"The plan is saved in {saved}" if saved else "The plan could not be saved in any folder."]


def _rescue(instance: Instance, result: Result) -> str | None:
    name = f"lrpspd-plan-{time.strftime('%Y%m%d-%H%M%S')}-{os.getpid()}.json"
    for folder in Path.cwd, Path.home, tempfile.gettempdir:
        with suppress(InputError, OSError, RuntimeError):
            write_solution(instance, result, path := Path(folder()) / name)
            return str(path)
    return None
