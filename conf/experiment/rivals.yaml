# @package _global_
# The switching rules, their two parts alone and the usual baselines, for use with any `problem`.
# No claim and no constants: all have their default settings.
budget: 100000
cases:
  kfail: switch=kfail
  hh: switch=hh
  back: switch=back
  EA: algorithm=ea
  GA: algorithm=ga
  RLS: algorithm=rls
  one-fifth GA: algorithm=ga_one_fifth
  heavy-tailed GA: algorithm=ga_heavy_tailed
