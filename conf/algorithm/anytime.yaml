# For an unknown problem and an unknown budget: `phases` over five ways to leave a local optimum.
name: anytime
reward: null # of its selector; null is 1
fading: null # null is 0.85
stages:
  - {algorithm: anneal, weight: 2, from_best: true, chosen_by: phases}
  - {algorithm: kick, weight: 1, from_best: true, chosen_by: phases}
  - {algorithm: swap, weight: 0.5, from_best: true, chosen_by: phases}
  - {algorithm: fast_ea, practical: true, weight: 0.5, from_best: true, chosen_by: phases}
  - {algorithm: rls, strength: "min(n, 3)", weight: 0.25, from_best: true, chosen_by: phases}
