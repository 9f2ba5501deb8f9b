# @package _global_
problem:
  name: unitation
  values: ??? # the fitness with 0, 1, …, n ones
  noise: 0 # the σ of Gaussian noise on each evaluation
  noisy: false # true measures the best points again
n: null # the list sets it
