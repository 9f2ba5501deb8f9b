# @package _global_
# frugal2 and its parts against the single searches, on a small budget. Add problem.remember=true
# for your own function, so that the searches without a model pay for no repeat either.
budget: 500
cases:
  "rule: frugal2": algorithm=frugal2
  "rule: frugal2 without its model": algorithm=frugal2 algorithm.stages.0.max_n=0
  "rule: frugal": algorithm=frugal
  "single: model": algorithm=model
  "single: anneal": algorithm=anneal
  "single: kick": algorithm=kick
  "single: restart": algorithm=restart
  "single: mix": algorithm=mix
  "single: practical (20+1) GA": algorithm=mu_ga algorithm.practical=true
  "single: scan": algorithm=scan
  "single: RLS": algorithm=rls
  "single: practical EA": algorithm=ea algorithm.practical=true
  "single: practical fast EA": algorithm=fast_ea algorithm.practical=true
  "single: practical GA": algorithm=ga algorithm.practical=true
  "single: practical heavy-tailed GA": algorithm=ga_heavy_tailed algorithm.practical=true
