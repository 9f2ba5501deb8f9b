# @package _global_
problem:
  name: maxcut
  path: ??? # an edge list, a folder of them, or a glob
  optimum: null # the cut at which a run has finished
  noise: 0 # the σ of Gaussian noise on each evaluation
  noisy: false # true measures the best points again
n: null # the file sets it
