# @package _global_
# The selectors on LeadingOnes, over RLS with two flips and with one.
# Constants: a success takes about n iterations, so k is in units of n. The schedule changes at
# about the time at which `best` does.
defaults:
  - override /problem: leadingones

algorithm:
  portfolio: [{algorithm: rls, strength: "min(n, 2)"}, rls]
engine: exact
cases:
  kfail: switch=kfail switch.k=2*n
  hh: switch=hh switch.k=2*n
  back: switch=back switch.k=2*n
  stagnation: switch=stagnation switch.k=2*n
  random: switch=random
  gradient, k = 0.4 n ln n: switch=gradient switch.k=0.4*n*ln(n)
  gradient, k = n: switch=gradient switch.k=n
  gradient, k = 0.4 n ln² n: switch=gradient switch.k=0.4*n*ln(n)^2
  best: switch=best
  bandit: switch=bandit engine=bits
  schedule: switch=schedule switch.evaluations=n^2/6 engine=bits
