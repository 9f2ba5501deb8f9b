# The root config of `python -m oas.tune`. docs/tuner.md explains every key.
defaults:
  - _self_
  - grid: null

n: 1024
engine: auto # exact up to n = 2^15, then limit
start: null
target: 0
rules: [ea, ga, distance, kfail, hh, back]
m: [3] # the numbers of algorithms of the ladders to find
lambda_max: 1024

fresh: false
output: outputs
tracking:
  uri: null
  experiment: oas
