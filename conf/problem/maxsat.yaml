# @package _global_
problem:
  name: maxsat
  path: ??? # a DIMACS CNF file
  optimum: null # the satisfied clauses at which a run has finished; null is all
n: null # the file sets it
