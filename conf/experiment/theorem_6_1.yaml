# @package _global_
# Theorem 6.1: the hyper-heuristic, which runs the GA once λ iterations in a row have failed, takes
# O(n log log n) evaluations if λ = Θ(log n).
# Constant: λ = ln n.
defaults:
  - override /switch: hh
  - override /grid: large

cases:
  hh, λ = ln n: ""
