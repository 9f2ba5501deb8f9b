# @package _global_
# anytime against the single searches, for use with any `problem`. All have their default settings.
budget: 50000
cases:
  "rule: anytime": algorithm=anytime
  "rule: its phases in turn": >-
    switch=in_turn +algorithm.from_best=true
    algorithm.portfolio=[anneal,kick,swap,{algorithm:fast_ea,practical:true},{algorithm:rls,strength:min(n,3)}]
  "rule: auto": algorithm=auto
  "rule: kfail": switch=kfail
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
