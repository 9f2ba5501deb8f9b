# The root config of `python -m oas.tune`. docs/reference/tuner.md explains every key.
defaults:
  - _self_
  - algorithm: ea_ga # the portfolio
  - grid: null

n: 1024
engine: auto # exact up to n = 2^15, then limit
count: evaluations # what to minimise; or iterations
start: null
target: 0
rules: null # null is each member alone, then distance, kfail, hh and back
m: [3] # the numbers of algorithms of the ladders to find
lambda_max: null # null is 1024 up to n = 2^20, then 4·√n up to 2^22

fresh: false
output: outputs
tracking:
  uri: null
  experiment: oas
