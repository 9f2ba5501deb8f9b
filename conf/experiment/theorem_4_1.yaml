# @package _global_
# Theorem 4.1: the EA with λ₁ to distance D, then the GA with λ₂, takes the sum of the bounds of
# Theorems 3.1 and 2.1.
# Constants: λ₁ = 1 or 8, λ₂ = 1/4 to 2 times ln n, and D = 1/16 to 4 times n/ln n.
defaults:
  - override /switch: distance
  - override /grid: single

cases:
  λ₁ = 1: lambdas.ea=1
  λ₁ = 8: lambdas.ea=8

hydra:
  sweeper:
    params:
      lambdas.ga: ln(n)/4, ln(n)/2, ln(n), 2*ln(n)
      switch.distance: n/logp(n)/16, n/logp(n)/4, n/logp(n), 4*n/logp(n)
