"""What the kernels of the public operators take."""

from typing import NamedTuple

from .fields import NODES, WIDTH, Ints


class Links(NamedTuple):
    """Scratch."""

    first: Ints = 2 * NODES  # by node
    second: Ints = 2 * NODES
    staged: Ints = WIDTH  # a row with -1 for each entry that is left out
