# @package _global_
# The algorithms alone: the (1+1) EA takes Θ(n log n) evaluations, and the GA with its best static λ
# Θ(n·√(log n · log log log n / log log n)).
# No constants: the tuner finds the best λ for each n, so that the comparison is fair.
defaults:
  - override /grid: large

cases:
  (1+1) EA: algorithm=ea
  GA, best static λ: algorithm=ga lambdas=best
