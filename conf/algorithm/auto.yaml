# For any problem, with nothing to set: `stagnation` over three algorithms that reach ever further.
name: auto
stages:
  - {algorithm: scan, failures: 3*n}
  - {algorithm: ea, practical: true, failures: 10*n, successes: 1, on_successes: first}
  - {algorithm: ga_heavy_tailed, lambda: "min(n, 2^24)", practical: true, successes: 1, on_successes: first}
