"""How much search a run has, by its limits and its hardware."""

from dataclasses import dataclass

from ...solving.run import Run
from .settings import LnsParameters

REPEATABLE_POPULATION = 2  # the default with an iteration limit
_STEPS_PER_SECOND = {"cpu": 250_000, "cuda": 25_000}  # of one chain; only sizes the stages
_DEPOTS_IN_A_REGION = 10  # as a rule
_FIRST_STEPS = 200  # in an iteration under a time limit, until one has been timed
_LAUNCHES = 16  # in an anneal under a time limit
_SHORTEST_LAUNCH = 0.008  # in seconds
_LONGEST_LAUNCH = 0.2
_MOST_GROWTH = 2  # of the steps, from one iteration to the next


@dataclass
class Effort:
    population: int
    budget: float  # steps for each customer, over all chains and the whole run
    steps: int  # of each of `population` chains in an iteration
    stride: float  # the share of the run that an iteration takes

    @classmethod
    def of(cls, run: Run, parameters: LnsParameters) -> "Effort":
        engine = run.engine
        all_steps: float
        if run.iterations is not None:  # the result may not depend on the hardware, so neither may the effort
            population = parameters.population or REPEATABLE_POPULATION
            iterations = max(1, run.iterations)
            all_steps = iterations * parameters.steps * population
            steps = parameters.steps
            stride = 1 / iterations
        else:
            region_depots = min(engine.depots, _DEPOTS_IN_A_REGION)
            region_customers = min(engine.customers, parameters.region_size)
            resident = engine.resident_chains(region_depots, region_customers)
            population = parameters.population or resident
            all_steps = (run.time_limit or 0) * _STEPS_PER_SECOND[engine.backend.name] * min(population, resident)
            steps = _FIRST_STEPS
            stride = 0.0
        return cls(population, max(1.0, all_steps / engine.customers), steps, stride)

    def pace(self, seconds_taken: float, anneal_seconds: float, time_limit: float) -> None:
        """Sizes the next iteration by how long the last one took, so that an anneal cools in enough launches."""
        seconds_taken = max(seconds_taken, 1e-6)
        seconds_wanted = min(max(anneal_seconds / _LAUNCHES, _SHORTEST_LAUNCH), _LONGEST_LAUNCH)
        growth = min(_MOST_GROWTH, seconds_wanted / seconds_taken)
        self.steps = max(1, round(self.steps * growth))
        self.stride = seconds_taken * growth / time_limit
