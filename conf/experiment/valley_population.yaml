# @package _global_
# Does switching between the EA and the (20+1) GA help on Jump? The EA alone is exact.
defaults:
  - override /problem: jump

n: 64
runs: 1000
budget: 1e9
cases:
  EA: algorithm=ea engine=exact budget=null
  (20+1) GA: algorithm=mu_ga
  "switch: EA, then GA for good": switch=kfail switch.k=2*n algorithm.portfolio=[ea,mu_ga]
  "switch: drawn anew after 10n failures": switch=gradient switch.k=10*n algorithm.portfolio=[ea,mu_ga]
