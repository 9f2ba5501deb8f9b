"""Find the best settings of each switching rule, and whether switching helps.

On any problem, by trials:

  python -m oas.tune problem=maxcut problem.path=pipelines/random_graph.txt budget=5000
  python -m oas.tune problem=planted_sat n=100 budget=5000 algorithm=anneal \\
      'algorithm.hot=tag(log,interval(0.1,3))'

trials      the settings that each rule may try (48)
rules       any switches or members; by default the members, kfail, hh, back and schedule
KEY=…       interval(a,b), tag(log,interval(a,b)) or choice(…) tunes a further key
also        problem, n, budget, algorithm, runs, seed, jobs, executor, as in oas.run

Without any of these keys: on OneMax, by exact values, with the bound that no rule can beat.

  python -m oas.tune n=2^14 algorithm=rls_ga
  python -m oas.tune n=2^64 rules=[ga,kfail] m=[2,3,4]

n           a size, a list or a doubling range
algorithm   the portfolio: ea_ga, rls_ga, or algorithm.portfolio=[…]
rules       any of its members, distance, kfail, hh and back; all by default
m           the numbers of algorithms of the ladders to find; [3] by default, [] for none
engine      auto (exact up to n = 2^15), exact, or limit (an approximation)
lambda_max  the largest λ tried (1024, and more above n = 2^20)
count       evaluations, or iterations, for which λ goes up to 64 by default
also        start, target, output, fresh, tracking.uri, tracking.experiment
"""

from oas._interfaces.cli.shell import run_command

__all__: list[str] = []


def _main(arguments: list[str]) -> int:
    from oas._interfaces.cli.composer import Composer
    from oas._interfaces.cli.flags import parse_flags
    from oas._interfaces.cli.showing import show
    from oas._interfaces.cli.trials import asks_for_trials, tune_by_trials

    flags = parse_flags(arguments)
    composer = Composer(flags, "tune")
    if asks_for_trials(composer, flags):
        composer = Composer(flags, "config")
        if not flags.show:
            tune_by_trials(composer, flags, arguments)
            return 0
    if flags.show:
        return show(composer, flags)

    from oas._experiments.config.schema import Storage
    from oas._experiments.store.record import Stored
    from oas._experiments.store.store import Store
    from oas._experiments.sweep.records import Sweep
    from oas._experiments.sweep.tuning import tune
    from oas._interfaces.cli.browsing import print_links
    from oas._interfaces.cli.expansion import checked_tunings
    from oas._interfaces.cli.terminal import print_tuning

    checked = checked_tunings(composer, flags.overrides, flags.multirun)
    sweep = Sweep.of("tuning", (i for t in checked for i in t.identities), checked[0].series)
    stored: dict[Storage, list[Stored]] = {}
    for tuning in checked:
        runs, reused = tune(tuning, sweep)
        print_tuning(runs, reused)
        stored.setdefault(tuning.storage, []).extend(runs)
    for storage, runs in stored.items():
        print_links(Store(storage), sweep.name, runs)
    return 0


if __name__ == "__main__":
    run_command(_main, __doc__)
