"""What each engine can do."""

from oas._errors import Obstacle
from oas._numbers import compact
from oas._plan.job import Job
from oas._plan.plan import PlanStage
from oas._plan.settings import values_of
from oas._problems._problem import MAX_BITS

MAX_N = {"levels": 2**32, "bits": MAX_BITS, "exact": 2**26, "limit": 2**400}
MAX_EXACT_LEADINGONES = 2**20
MAX_BUDGET = 2**62
MAX_RUNS = 10**7


def obstacle(engine: str, job: Job) -> Obstacle | None:
    """The first thing that keeps this engine from doing the job."""
    if job.n > MAX_N[engine]:
        return Obstacle("n", f"engine={engine} goes up to {compact(MAX_N[engine])}")
    if engine == "bits":
        return None
    return (
        _in_the_problem(engine, job)
        or _in_the_selector(engine, job)
        or _in_the_stages(engine, job)
        or _in_the_ends(engine, job)
    )


def _in_the_problem(engine: str, job: Job) -> Obstacle | None:
    if job.initial:
        return Obstacle("initial", f"engine={engine} knows no strings, only a distance in `start`")
    known = ["onemax", "leadingones"] if engine == "exact" else ["onemax"]
    if job.problem.landscape not in known:
        return Obstacle(
            "engine", f"{engine} knows {' and '.join(known)} alone, not {job.problem.name}"
        )
    if job.problem.landscape == "leadingones" and job.n > MAX_EXACT_LEADINGONES:
        most = compact(MAX_EXACT_LEADINGONES)
        return Obstacle("n", f"engine=exact goes up to {most} on leadingones")
    return None


def _in_the_selector(engine: str, job: Job) -> Obstacle | None:
    selector = job.plan.selector
    if not selector.is_automaton:
        return Obstacle("engine", f"{engine} cannot follow {selector.name}")
    if any(stage.exits.evaluations for stage in job.plan):
        return Obstacle("engine", f"{engine} cannot follow an exit by `evaluations`")
    if engine == "limit" and not selector.is_ordered:
        return Obstacle("engine", "limit follows only exits that lead to a fixed stage")
    return None


def _in_the_stages(engine: str, job: Job) -> Obstacle | None:
    for stage in job.plan:
        found = stage_obstacle(engine, stage, job)
        if found:
            return Obstacle(found.key, f"with engine={engine}, {stage.algorithm} {found.cause}")
    return None


def stage_obstacle(engine: str, stage: PlanStage, job: Job) -> Obstacle | None:
    """Its cause goes on from the algorithm's name."""
    if stage.varies_by_level and engine != "exact":
        return Obstacle("engine", "takes no formula in d")
    values = values_of(stage, job.n)
    if engine == "levels" and not stage.method.has_fixed_cost(values):
        return Obstacle("engine", "needs a fixed cost per iteration")
    return stage.method.obstacle(values, job.n, job.problem.landscape or "", engine)


def _in_the_ends(engine: str, job: Job) -> Obstacle | None:
    if engine != "levels" and job.budget is not None:
        return Obstacle("budget", f"engine={engine} computes whole runs only")
    if engine == "limit" and 0 < job.mean_start - job.target < job.mean_start >> 36:
        return Obstacle("target", "engine=limit cannot tell it from the start")
    return None
