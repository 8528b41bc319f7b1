"""Start-up savings that are safe only where the process is ours."""

import contextlib
import importlib
import sys

_BLAS = "scipy.linalg.cython_blas"


def skip_numbas_blas_probe() -> None:
    """Numba imports all of scipy.linalg to see whether there is a BLAS. No kernel needs one."""
    if _BLAS in sys.modules:
        return
    sys.modules[_BLAS] = None  # type: ignore[assignment]  # makes its import fail at once
    try:
        with contextlib.suppress(ImportError):
            importlib.import_module("numba.np.arraymath")
    finally:
        del sys.modules[_BLAS]
