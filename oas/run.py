"""Run switching rules and log them to MLflow.

  python -m oas.run switch=kfail "n=2^10,2^14" -m         -m sweeps over a,b,c
  python -m oas.run switch=distance "switch.distance=n/ln(n)^2" "n=2^10..2^16"
  python -m oas.run switch=kfail,hh engine=exact "n=2^20" -m
  python -m oas.run problem=leadingones n=100 algorithm=ea
  python -m oas.run experiment=theorem_5_1

algorithm   {algorithm};
            algorithm.portfolio=[…], .strength, .bias, .practical, .accept, .policy, .search,
            .controller, .args
switch      {switch};
            switch.k, .distance, .successes, .weights, .selector
lambdas     {lambdas}; or set lambdas.ea (1), lambdas.ga (ln n)
n, grid     1024, 2^10, 1e6, [64,100], 2^10..2^20; grid={grid}
experiment  {experiment}
problem     {problem}
engine      auto, levels, bits, exact, law (quantiles, tails), limit (an approximation, for huge n)
also        start, initial, target, runs (100), seed, budget, parallel, jobs, output, fresh

Formulas take n, lambda, + - * / ^, ln, log2, logp, sqrt, min, max, floor, ceil, e.
--cfg job shows the config; --config-dir DIR adds your own YAML. The first value is
the default. python -m oas lists the other commands.
"""

from oas._interfaces.cli.flags import with_options
from oas._interfaces.cli.shell import run_command

__all__: list[str] = []


def _main(arguments: list[str]) -> int:
    from oas._interfaces.cli.composer import Composer
    from oas._interfaces.cli.flags import parse_flags
    from oas._interfaces.cli.showing import show

    flags = parse_flags(arguments)
    composer = Composer(flags, "config")
    if flags.show:
        return show(composer, flags)

    from oas._experiments.store.store import Store
    from oas._experiments.sweep.execute import sweep_of
    from oas._interfaces.cli.browsing import print_links
    from oas._interfaces.cli.expansion import checked_sweep, points
    from oas._interfaces.cli.launch import launch
    from oas._interfaces.cli.terminal import print_outcomes

    chosen = points(composer, flags.overrides, flags.multirun)
    checked = checked_sweep(composer, chosen)
    sweep = sweep_of(composer.choices(chosen[0].overrides).get("experiment") or "sweep", checked)
    outcomes = launch(composer, chosen, checked, sweep)

    print_outcomes(outcomes)
    for storage in dict.fromkeys(c.execution.storage for c in checked):
        store = Store(storage)
        runs = [
            o.stored for o in outcomes if o.stored and o.configuration.execution.storage == storage
        ]
        if runs:
            print(f"\nReport: {store.location.command('oas.report', f'sweep={sweep.name}')}")
        print_links(store, sweep.name, runs)
    return int(any(outcome.error for outcome in outcomes))


if __name__ == "__main__":
    run_command(_main, with_options(__doc__, "config"))
