# Simulated annealing in ever longer coolings. It takes its temperatures from the losses that it sees.
name: anneal
portfolio: [anneal]
sweeps: null # the first cooling takes sweeps·n evaluations; null is 10
growth: null # each further one is so many times as long; null is 1.3
hot: null # the first temperature, over the lower quartile of a local optimum's losses; null is 0.6
cold: null # the last one; null is 0.1
screen: null # true skips the flips that a model of the run is sure will be refused
policy: null # a CSV file with settings by level
