# On each level, the algorithm with the fewest expected evaluations left. No selector beats it.
name: best
chosen_by: best
