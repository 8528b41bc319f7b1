"""What the pictures share: colours, plain-text labels and atomic saving."""

import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np

from ..io.files import StrPath, replacing
from ..model.checker import Report
from ..model.errors import printable
from ..model.instance import Instance, flat_coordinates
from ..model.roads import finite_distances

PALETTE = ("#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#7b3294", "#8c510a", "#1b7837", "#b2182b")
CLOSED = "#b0b0b0"
_SETTINGS: Any = {
    "text.parse_math": False,  # users' names stay text
    "text.usetex": False,
    "axes.formatter.use_mathtext": False,
    "axes.formatter.useoffset": False,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.titlelocation": "left",
    "legend.frameon": False,
    "svg.fonttype": "none",
    "font.size": 9,
}


@contextmanager
def new_figure(width: float, height: float) -> Iterator[Any]:
    import matplotlib

    with matplotlib.rc_context(_SETTINGS), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph")
        from .notebook import ShownFigure

        yield ShownFigure((width, height), layout="constrained")


def save(figure: Any, path: StrPath) -> None:
    with replacing(path) as temporary:
        figure.savefig(temporary, dpi=130)


def label(text: str, most: int = 40) -> str:
    return printable(text if len(text) <= most else text[: most - 1] + "…")


def depot_colours(report: Report) -> dict[str, str]:
    return {depot.id: PALETTE[place % len(PALETTE)] for place, depot in enumerate(report.depots)}


def map_points(instance: Instance) -> tuple[np.ndarray, bool]:
    """Where to draw each node, and whether that is where it is.

    Without coordinates, sites are laid out from their distances by landmark multidimensional scaling.
    """
    points = flat_coordinates(instance)
    if points is not None:
        return points, True
    matrix = finite_distances(instance)
    landmarks = np.unique(np.linspace(0, len(matrix) - 1, 200).astype(int))
    lengths = (matrix[:, landmarks] + matrix[landmarks].T) / 2
    squares = np.minimum(lengths, 10 * np.median(lengths) or np.inf) ** 2
    centred = squares - squares[landmarks].mean(axis=0)
    centred -= centred.mean(axis=1, keepdims=True)
    values, vectors = np.linalg.eigh(-centred[landmarks] / 2)
    return -centred @ vectors[:, :-3:-1] / (2 * np.sqrt(np.maximum(values[:-3:-1], values[-1] * 1e-6 or 1))), False
