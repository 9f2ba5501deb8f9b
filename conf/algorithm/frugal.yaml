# For a function whose evaluations are the cost. Its phases share a pool of good strings, and a
# screen that skips hopeless flips. There is nothing to set.
name: frugal
screen: true
from_best: true
reward: null # of its selector keen; null is 6
fading: null # null is 0.9
stages:
  - {algorithm: anneal, sweeps: 4, growth: 1.5, pool: true, weight: 2, chosen_by: keen}
  - {algorithm: kick, strength: "min(n, 8)", weight: 1, chosen_by: keen}
  - {algorithm: mix, max_n: 4096, weight: 2, chosen_by: keen}
  - {algorithm: swap, weight: 0.5, chosen_by: keen}
  - {algorithm: fast_ea, practical: true, weight: 0.25, chosen_by: keen}
  - {algorithm: mu_ga, practical: true, weight: 1.5, chosen_by: keen}
