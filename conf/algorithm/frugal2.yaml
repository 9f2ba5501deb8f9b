# For a function whose evaluations are the cost. A model goes first, until it stalls. Then each
# search goes on while it finds new bests. It evaluates no point twice. There is nothing to set.
name: frugal2
screen: true
from_best: true
remember: true
fee: 1 # of its selector keen
stages:
  - {algorithm: model, max_n: 400, weight: 16, chosen_by: keen}
  - {algorithm: anneal, sweeps: 4, growth: 1.5, pool: true, weight: 2, chosen_by: keen}
  - {algorithm: kick, strength: "min(n, 8)", weight: 1, chosen_by: keen}
  - {algorithm: mix, max_n: 4096, weight: 2, chosen_by: keen}
  - {algorithm: swap, weight: 0.5, chosen_by: keen}
  - {algorithm: fast_ea, practical: true, weight: 0.25, chosen_by: keen}
  - {algorithm: mu_ga, practical: true, weight: 3, chosen_by: keen}
