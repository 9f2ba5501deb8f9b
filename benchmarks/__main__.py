"""`python -m benchmarks [GROUP …]` prints each ratio with its target. It needs Linux."""

import sys

from benchmarks.engines import bits, callbacks, onemax, optimize
from benchmarks.measure import on_cores
from benchmarks.processes import cores, scale, startup
from benchmarks.released import released

GROUPS = {
    group.__name__: group
    for group in (onemax, bits, optimize, callbacks, released, startup, cores, scale)
}

if unknown := set(sys.argv[1:]) - set(GROUPS):
    sys.exit(f"error: {', '.join(unknown)}: the groups are {', '.join(GROUPS)}")

print("| case | ratio | target | measured |\n|---|---|---|---|")
with on_cores(1):
    for name in sys.argv[1:] or GROUPS:
        for case, value, detail, at_most, at_least in GROUPS[name]():
            target = f"≤ {at_most}" if at_most else f"≥ {at_least}" if at_least else ""
            missed = value > (at_most or value) or value < (at_least or value)
            shown = f"{value:.2f}" if value < 100 else f"{value:.0f}"
            print(
                f"| {case} | {shown} | {target}{', missed' if missed else ''} | {detail} |",
                flush=True,
            )
