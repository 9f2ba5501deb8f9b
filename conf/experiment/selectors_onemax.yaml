# @package _global_
# The selectors with their default settings, on OneMax.
# Constants: RLS with three flips, RLS, and the GA with λ = 2 ln n.
algorithm:
  portfolio: [{algorithm: rls, strength: "min(n, 3)"}, rls, ga]
lambdas:
  ga: min(n, 2*ln(n))
engine: exact
cases:
  kfail: switch=kfail
  hh: switch=hh
  back: switch=back
  stagnation: switch=stagnation
  random: switch=random
  gradient: switch=gradient
  best: switch=best
  bandit: switch=bandit engine=bits
  schedule: switch=schedule engine=bits
