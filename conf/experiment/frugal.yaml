# @package _global_
# frugal, its parts and anytime against the single searches, for use with any `problem`.
budget: 50000
cases:
  "rule: frugal": algorithm=frugal
  "rule: frugal without its screen": algorithm=frugal algorithm.screen=false
  "rule: frugal without its pool": algorithm=frugal algorithm.stages.0.pool=false algorithm.stages.2.max_n=0
  "rule: anytime": algorithm=anytime
  "screened: anneal": algorithm=anneal algorithm.screen=true
  "single: anneal": algorithm=anneal
  "single: kick": algorithm=kick
  "single: restart": algorithm=restart
  "single: mix": algorithm=mix
  "single: (20+1) GA": algorithm=mu_ga
  "single: practical (20+1) GA": algorithm=mu_ga algorithm.practical=true
  "single: scan": algorithm=scan
  "single: RLS": algorithm=rls
  "single: practical EA": algorithm=ea algorithm.practical=true
  "single: practical fast EA": algorithm=fast_ea algorithm.practical=true
  "single: practical GA": algorithm=ga algorithm.practical=true
  "single: practical heavy-tailed GA": algorithm=ga_heavy_tailed algorithm.practical=true
