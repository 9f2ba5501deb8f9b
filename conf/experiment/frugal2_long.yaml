# @package _global_
# frugal2 and frugal against the single searches that win long runs.
budget: 50000
cases:
  "rule: frugal2": algorithm=frugal2
  "rule: frugal": algorithm=frugal
  "single: anneal": algorithm=anneal
  "single: kick": algorithm=kick
  "single: mix": algorithm=mix
  "single: practical (20+1) GA": algorithm=mu_ga algorithm.practical=true
