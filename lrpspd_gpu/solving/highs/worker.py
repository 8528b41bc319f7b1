"""Solves one program from stdin, and reports on stdout. It imports nothing of the package, so it starts at once."""

import os
import pickle
import sys
import threading
import time
from typing import Any

import highspy
import numpy as np

_SECONDS_BETWEEN_BOUNDS = 0.05


def loaded(model: dict[str, np.ndarray]) -> Any:
    highs = highspy.Highs()
    highs.silent()
    sizes = len(model["costs"]), len(model["least"]), len(model["values"])
    columns = model["costs"], np.zeros(sizes[0]), model["upper_bounds"]
    rows = model["least"], model["most"], model["starts"], model["indices"], model["values"]
    by_rows, minimise = int(highspy.MatrixFormat.kRowwise), int(highspy.ObjSense.kMinimize)
    highs.passModel(*sizes, by_rows, minimise, 0.0, *columns, *rows, model["whole"])
    return highs


def main() -> None:
    model, options, start = pickle.load(sys.stdin.buffer)
    # The pipe closes when the parent ends, however that happens.
    threading.Thread(target=lambda: (os.read(0, 1), os._exit(0)), daemon=True).start()
    channel, reported = os.fdopen(os.dup(1), "wb"), 0.0
    os.dup2(2, 1)

    def report(**news: Any) -> None:
        pickle.dump(news, channel)
        channel.flush()

    def report_bound(event: Any) -> None:
        nonlocal reported
        if time.monotonic() > reported + _SECONDS_BETWEEN_BOUNDS:
            reported = time.monotonic()
            report(bound=event.data_out.mip_dual_bound, nodes=event.data_out.mip_node_count)

    highs = loaded(model)
    for name, value in options.items():
        highs.setOptionValue(name, value)
    if start:
        highs.setSolution(len(start), np.array(list(start), np.int32), np.array(list(start.values()), float))
    highs.cbMipImprovingSolution.subscribe(lambda event: report(values=np.array(event.data_out.mip_solution)))
    highs.cbMipInterrupt.subscribe(report_bound)
    highs.run()
    info = highs.getInfo()
    if info.primal_solution_status == highspy.kSolutionStatusFeasible:
        report(values=np.array(highs.getSolution().col_value))
    report(bound=info.mip_dual_bound, nodes=info.mip_node_count, status=highs.getModelStatus().name)
    os._exit(0)


if __name__ == "__main__":
    main()
