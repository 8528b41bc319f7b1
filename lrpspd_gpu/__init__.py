"""Location-routing with simultaneous pickup and delivery, on CUDA and the CPU.

The names below are the public interface. Submodules are private and may change.
"""

from .algorithms.export import write_mip
from .algorithms.operators import Operators
from .evaluator import Evaluator
from .experiments.campaign import run_campaign
from .experiments.design import Campaign
from .experiments.islands import solve_islands
from .io.arrays import from_arrays, from_frames
from .io.instance_json import write_instance
from .io.outputs.writer import write_solution
from .io.reader import read
from .io.solution_json import read_solution
from .model.checker import Report, check
from .model.comparison import Alternative
from .model.distance import Distance, TravelTime
from .model.encodings import Move
from .model.errors import BackendError, InfeasibleError, InputError
from .model.generators import generate, generate_derbel
from .model.instance import Instance
from .model.parts import Customer, Depot, Vehicle
from .model.result import Result
from .model.scores import Scores
from .model.solution import Route, Solution
from .model.version import __version__
from .plotting.plan import plot
from .solving.callback import Progress
from .solving.solve import solve

__all__ = [
    "Alternative",
    "BackendError",
    "Campaign",
    "Customer",
    "Depot",
    "Distance",
    "Evaluator",
    "InfeasibleError",
    "InputError",
    "Instance",
    "Move",
    "Operators",
    "Progress",
    "Report",
    "Result",
    "Route",
    "Scores",
    "Solution",
    "TravelTime",
    "Vehicle",
    "__version__",
    "check",
    "from_arrays",
    "from_frames",
    "generate",
    "generate_derbel",
    "plot",
    "read",
    "read_solution",
    "run_campaign",
    "solve",
    "solve_islands",
    "write_instance",
    "write_mip",
    "write_solution",
]
