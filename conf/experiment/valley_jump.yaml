# @package _global_
# Mutation, the GA and a switch between them on Jump, exactly.
# The GA has the high rate of Antipov, Doerr and Karavaev (2022): p = c = √(gap/n). oas caps its λ at n.
# Only the fast EA and the plain EA do without knowing the gap.
defaults:
  - override /problem: jump

n: 64
engine: exact
cases:
  EA: algorithm=ea
  fast EA: algorithm=fast_ea
  rate gap/n: algorithm=ea algorithm.strength=${problem.gap}
  GA, λ = n/4: algorithm=ga lambdas.ga=n/4 algorithm.strength=sqrt(${problem.gap}*n) algorithm.bias=sqrt(${problem.gap}/n)
  GA, λ = n/2: algorithm=ga lambdas.ga=n/2 algorithm.strength=sqrt(${problem.gap}*n) algorithm.bias=sqrt(${problem.gap}/n)
  GA, λ = n: algorithm=ga lambdas.ga=n algorithm.strength=sqrt(${problem.gap}*n) algorithm.bias=sqrt(${problem.gap}/n)
  stagnation: switch=stagnation switch.k=n lambdas.ga=n algorithm.portfolio=[{algorithm:ea,strength:1},ga] algorithm.strength=sqrt(${problem.gap}*n) algorithm.bias=sqrt(${problem.gap}/n)
