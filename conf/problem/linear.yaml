name: linear
max_weight: 100 # weights are uniform on 1 to this
instance: 1 # the seed of the weights
noise: 0 # the σ of Gaussian noise on each evaluation
noisy: false # true measures the best points again
