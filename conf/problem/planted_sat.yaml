name: planted_sat
clauses: null # null is 4·n·ln n
instance: 1 # the seed of the clauses
noise: 0 # the σ of Gaussian noise on each evaluation
noisy: false # true measures the best points again
