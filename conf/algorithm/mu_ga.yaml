# The (μ+λ) GA: uniform crossover of two members, then mutation. The best μ survive.
name: mu_ga
portfolio: [mu_ga]
mu: null # null is 20
lambda: null # null is 1
crossover: null # the probability of a crossover; null is 1, and 0 is the (μ+λ) EA
strength: null # each bit flips with probability strength/n; null is 1
practical: null # true draws an offspring again if it equals one of its parents
policy: null # a CSV file with settings by level
