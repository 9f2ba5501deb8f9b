# @package _global_
problem:
  name: maxcut
  path: ??? # an edge list, a folder of them, or a glob
  optimum: null # the cut at which a run has finished
n: null # the file sets it
