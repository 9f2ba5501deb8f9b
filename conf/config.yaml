# The root config of `python -m oas.run`. docs/reference/configuration.md explains every key.
defaults:
  - _self_
  - algorithm: ea_ga # what runs: one algorithm, a pair or a ladder
  - lambdas: log # the population sizes
  - switch: kfail # when a pair switches
  - grid: null # presets for n
  - problem: onemax
  - executor: local # who computes
  - experiment: null # named configs; they override all of the above

n: 1024 # or 2^10, 1e6, a list, or the doubling range 2^10..2^20
engine: auto # levels, bits, exact, law or limit
start: null # the distance to start at; null is a random string
initial: null # or the string to start at: zeros and ones, or a file such as best.txt
target: 0 # the distance to stop at
budget: null # the most evaluations per run
parallel: null # the evaluations that a run makes at once
runs: 100
seed: 2026
cases: {} # a named config's own sweep: label -> one line of overrides

jobs: null # null is all cores
fresh: false # true recomputes what is stored
output: outputs
tracking:
  uri: null # null is MLFLOW_TRACKING_URI, or else SQLite under `output`
  experiment: oas

hydra:
  run:
    dir: ${hydra.sweep.dir}
  sweep:
    dir: ${output}/hydra/${now:%Y-%m-%d_%H-%M-%S_%f}
