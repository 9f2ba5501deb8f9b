"""Find the best value of a setting on each level. Log it, and write its table and a figure.

  python -m oas.policy algorithm=rls n=100
  python -m oas.policy algorithm=ga algorithm.practical=true n=100
  python -m oas.policy algorithm=ea problem=leadingones n=50,100 -m

algorithm   rls or ea, for the strength; ga, for λ. Other settings as in oas.run.
problem     onemax, leadingones
also        n (1024), output (outputs), tracking.uri, tracking.experiment

The table goes back in as algorithm.policy=FILE.
"""

from oas._interfaces.cli.shell import run_command

__all__: list[str] = []


def _main(arguments: list[str]) -> int:
    from oas._interfaces.cli.composer import Composer
    from oas._interfaces.cli.expansion import checked_sweep, points
    from oas._interfaces.cli.flags import parse_flags
    from oas._interfaces.cli.showing import show

    flags = parse_flags(["engine=exact", *arguments])
    composer = Composer(flags, "config")
    if flags.show:
        return show(composer, flags)

    from oas._experiments.store.store import Store
    from oas._experiments.study.policies import search_and_log, searched_setting
    from oas._experiments.sweep.execute import sweep_of
    from oas._interfaces.cli.browsing import print_links

    checked = checked_sweep(composer, points(composer, flags.overrides, flags.multirun))
    settings = [searched_setting(configuration) for configuration in checked]
    sweep = sweep_of("policy", checked)
    for configuration, setting in zip(checked, settings, strict=True):
        store = Store(configuration.execution)
        stored, table = search_and_log(configuration, setting, sweep, store)
        print(f"{stored.name}: {stored.metrics['evaluations_mean']:.10g} evaluations")
        print(f"Table:  {table}\nFigure: {table.with_suffix('.png')}")
    print_links(store, sweep.name, [run for run in store.all() if sweep.name in run.sweeps])
    return 0


if __name__ == "__main__":
    run_command(_main, __doc__)
