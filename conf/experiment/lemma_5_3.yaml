# @package _global_
# Lemma 5.3: from Lemma 5.2's D, the EA switches within O(n log log n) evaluations in expectation.
# Runs start at D, so that this time is the metric evaluations_ea.
# Constants: λ = ln n and k = 4·λ·ln n, as in lemma_5_2.
defaults:
  - override /switch: kfail
  - override /grid: large

start: min(n, 2*e*n*ln(n)/k)
cases:
  kfail from D, k = 4λ ln n: switch.k=4*lambda*ln(n)
