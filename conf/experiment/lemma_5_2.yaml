# @package _global_
# Lemma 5.2: the probability of a switch above D = 2e·n·ln n / k is at most 1/n.
# Constants: λ = ln n and k = 4·λ·ln n; with k = λ·ln n, D lies above n/2 until n ≈ 2^16.
# The engine is `exact`, as no simulation sees probabilities this small.
defaults:
  - override /switch: kfail
  - override /grid: large

engine: exact
cases:
  kfail, k = 4λ ln n: switch.k=4*lambda*ln(n)
