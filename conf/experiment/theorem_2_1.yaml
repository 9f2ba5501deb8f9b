# @package _global_
# Theorem 2.1: from distance D the GA takes O(n/λ·log D + Dλ) evaluations, which is least at the
# marked λ = √(n ln D / D).
# Constants: D = n/ln(n)^j for j = 1, 2, 3, and λ from 1/8 to 4 times the marked one.
defaults:
  - override /algorithm: ga
  - override /grid: single

cases:
  D = n/ln n: start=n/logp(n)
  D = n/ln² n: start=n/logp(n)^2
  D = n/ln³ n: start=n/logp(n)^3

hydra:
  sweeper:
    params:
      lambdas.ga: >-
        min(n, 1/8 * sqrt(n*logp(start)/max(1,start))),
        min(n, 1/4 * sqrt(n*logp(start)/max(1,start))),
        min(n, 1/2 * sqrt(n*logp(start)/max(1,start))),
        min(n, 1 * sqrt(n*logp(start)/max(1,start))),
        min(n, 2 * sqrt(n*logp(start)/max(1,start))),
        min(n, 4 * sqrt(n*logp(start)/max(1,start)))
