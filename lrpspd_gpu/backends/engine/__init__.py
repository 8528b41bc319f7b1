"""The one interface that algorithms call: an instance on a backend, with a method for each kernel."""

from .launcher import every
from .lns import LnsKernels
from .operators import OperatorKernels
from .papers import PaperKernels
from .scoring import ScoringKernels

__all__ = ["Engine", "every"]


class Engine(ScoringKernels, OperatorKernels, LnsKernels, PaperKernels):
    pass
