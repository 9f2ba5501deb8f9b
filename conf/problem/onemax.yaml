name: onemax
hidden: null # n zeros and ones, or `random`; null is all ones
noise: 0 # the σ of Gaussian noise on each evaluation
noisy: false # true measures the best points again
