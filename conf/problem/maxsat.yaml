# @package _global_
problem:
  name: maxsat
  path: ??? # a DIMACS CNF or WCNF file, a folder of them, or a glob
  optimum: null # the satisfied clauses at which a run has finished; null is all
  cost: null # or the cost at which it has
  noise: 0 # the σ of Gaussian noise on each evaluation
  noisy: false # true measures the best points again
n: null # the file sets it
