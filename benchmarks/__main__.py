"""`python -m benchmarks [GROUP …]` prints each ratio with its target. It needs Linux."""

import sys

from benchmarks.constraints import constraints
from benchmarks.controllers import controllers
from benchmarks.engines import bits, callbacks, onemax, optimize
from benchmarks.guessers import guessers
from benchmarks.laws import laws
from benchmarks.measure import on_cores, print_ratios
from benchmarks.memories import frugal, populations
from benchmarks.models import models
from benchmarks.penalties import penalties
from benchmarks.policies import policies
from benchmarks.processes import cores, scale, startup
from benchmarks.rounds import round_costs, rounds, skipping
from benchmarks.rugged import annealing, graphs
from benchmarks.samplers.contest import sampler_time, samplers
from benchmarks.shuffling import shuffling
from benchmarks.small_budgets import small_budgets
from benchmarks.spaces.contest import moves, spaces
from benchmarks.standard import standard
from benchmarks.tuning import tuning
from benchmarks.valleys import valleys
from benchmarks.waiting import installing, own_search, waiting

GROUPS = {
    group.__name__: group
    for group in (
        onemax,
        bits,
        optimize,
        callbacks,
        valleys,
        laws,
        controllers,
        annealing,
        graphs,
        populations,
        frugal,
        models,
        small_budgets,
        rounds,
        round_costs,
        skipping,
        guessers,
        spaces,
        moves,
        penalties,
        constraints,
        shuffling,
        standard,
        samplers,
        sampler_time,
        tuning,
        policies,
        waiting,
        installing,
        own_search,
        startup,
        cores,
        scale,
    )
}

if unknown := set(sys.argv[1:]) - set(GROUPS):
    sys.exit(f"error: {', '.join(unknown)}: the groups are {', '.join(GROUPS)}")

with on_cores(1):
    print_ratios(ratio for name in sys.argv[1:] or GROUPS for ratio in GROUPS[name]())
