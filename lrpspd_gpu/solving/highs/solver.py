"""Runs HiGHS in another process. Its presolve heeds neither the clock nor signals, but a process can be killed."""

import logging
import math
import os
import pickle
import queue
import subprocess
import sys
import threading
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

_SECONDS_BETWEEN_LOOKS = 0.02


@dataclass
class Answer:
    status: str = "stopped"  # or the name of HiGHS's own, such as "kOptimal"
    bound: float = -math.inf
    nodes: int = 0
    values: np.ndarray | None = None


def solve_program(
    model: dict[str, np.ndarray],
    options: dict[str, Any],
    must_stop: Callable[[], bool],
    start: dict[int, bool] | None = None,
    on_solution: Callable[[np.ndarray], object] = lambda _: None,
) -> Answer:
    answer, news = Answer(), queue.SimpleQueue[dict[str, Any] | None]()
    command = [sys.executable, "-P", str(Path(__file__).with_name("worker.py"))]
    env = os.environ | {"PYTHONPATH": os.pathsep.join(map(str, filter(None, sys.path))), "OPENBLAS_NUM_THREADS": "1"}
    pipe = subprocess.PIPE
    process = subprocess.Popen(command, stdin=pipe, stdout=pipe, stderr=subprocess.DEVNULL, env=env, **_detached())
    courier = threading.Thread(target=_converse, args=(process, (model, options, start), news), daemon=True)
    courier.start()
    try:
        while answer.status == "stopped" and not must_stop():
            try:
                found = news.get(timeout=_SECONDS_BETWEEN_LOOKS)
            except queue.Empty:
                continue
            if found is None:
                answer.status = "died"
                logging.getLogger("lrpspd_gpu").warning("HiGHS ended without an answer, perhaps for lack of memory.")
            else:
                vars(answer).update(found)
                if "values" in found:
                    on_solution(found["values"])
    finally:
        process.kill()
        courier.join()
        with suppress(OSError), process:  # closes the pipes
            pass
    return answer


def _detached() -> dict[str, Any]:
    """Returns the arguments of `Popen` that keep the terminal's signals from a process. Windows has no sessions."""
    if sys.platform == "win32":
        return {"creationflags": subprocess.CREATE_NEW_PROCESS_GROUP}
    return {"start_new_session": True}


def _converse(process: Any, question: Any, news: Any) -> None:
    with suppress(OSError, EOFError, pickle.UnpicklingError):
        pickle.dump(question, process.stdin, pickle.HIGHEST_PROTOCOL)
        process.stdin.flush()
        while True:
            news.put(pickle.load(process.stdout))
    news.put(None)
