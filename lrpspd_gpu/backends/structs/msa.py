"""What the kernel of `msa` takes."""

from typing import Annotated, Any, NamedTuple

from .fields import DEPOTS, NODES, WIDTH, Ints


class Trail(NamedTuple):
    """Scratch: an MSA string, and the decoder's state before each of its entries."""

    node: Ints = WIDTH
    spare: Ints = WIDTH
    position: Ints = NODES
    block_end: Ints = DEPOTS
    walks: Annotated[Any, "Walk"] = WIDTH + 1


class StringSteps(NamedTuple):
    """What a launch of `anneal_strings` does."""

    first: int
    last: int
    temperature: int
    sweep: int  # 1 to try every swap and insertion in order, instead of random moves
