# @package _global_
problem:
  name: unitation
  values: ??? # the fitness with 0, 1, …, n ones
n: null # the list sets it
