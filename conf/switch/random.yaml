# A draw before each iteration.
name: random
k: 1
on_failures: any
successes: 1
on_successes: any
weights: null # the relative probability of each algorithm, as a list; null is uniform
