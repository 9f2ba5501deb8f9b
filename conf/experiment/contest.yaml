# @package _global_
# Every rule against the single algorithms, for use with any `problem`. All have their default
# settings, so the rules but auto choose between the EA and the GA.
# The last two cases show how much of auto's result is due to its first algorithm.
budget: 30000
cases:
  "rule: auto": algorithm=auto
  "rule: kfail": switch=kfail
  "rule: hh": switch=hh
  "rule: back": switch=back
  "rule: stagnation": switch=stagnation
  "rule: random": switch=random
  "rule: gradient": switch=gradient
  "rule: bandit": switch=bandit
  "rule: schedule": switch=schedule
  "single: RLS": algorithm=rls
  "single: EA": algorithm=ea
  "single: fast EA": algorithm=fast_ea
  "single: GA": algorithm=ga
  "single: one-fifth GA": algorithm=ga_one_fifth
  "single: heavy-tailed GA": algorithm=ga_heavy_tailed
  "single: practical EA": algorithm=ea algorithm.practical=true
  "single: practical fast EA": algorithm=fast_ea algorithm.practical=true
  "single: practical GA": algorithm=ga algorithm.practical=true
  "single: practical one-fifth GA": algorithm=ga_one_fifth algorithm.practical=true
  "single: practical heavy-tailed GA": algorithm=ga_heavy_tailed algorithm.practical=true
  auto with RLS for scan: algorithm=auto algorithm.stages.0.algorithm=rls
  scan alone: algorithm=scan
