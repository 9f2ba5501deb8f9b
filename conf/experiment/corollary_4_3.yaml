# @package _global_
# Corollary 4.3: O(n log log n) still holds when the EA has
# λ₁ = O(log log n · log log log n / log log log log n), with D and λ₂ as in Corollary 4.2.
# Constants: D = n/ln n, λ₂ = ln n, and 1 for the largest λ₁, whose logarithms are the paper's log⁺.
defaults:
  - override /switch: distance
  - override /grid: large

cases:
  "inside: λ₁ = 2": lambdas.ea=2
  "inside: largest λ₁": lambdas=parallel
  "outside: λ₁ = ln n": lambdas.ea=ln(n)
