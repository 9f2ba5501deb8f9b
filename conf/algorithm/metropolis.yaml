# The Metropolis algorithm: RLS that takes a loss with probability exp(-loss/temperature).
name: metropolis
portfolio: [rls]
lambda: null
strength: null
accept: metropolis
temperature: 1/logp(n) # a loss of 1 is then taken with probability 1/n
policy: null # a CSV file with settings by level
