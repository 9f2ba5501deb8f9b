# @package _global_
# Theorem 5.1: switching for good after k = Θ(λ log n) failures, with λ = Θ(log n), takes
# O(n log log n) evaluations. For contrast, k = 2λ switches too early.
# Constants: λ = ln n and k = λ·ln n.
defaults:
  - override /switch: kfail
  - override /grid: large

cases:
  kfail, k = λ ln n: switch.k=lambda*ln(n)
  kfail, k = 2λ: switch.k=2*lambda
