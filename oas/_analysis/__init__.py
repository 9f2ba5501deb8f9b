"""Runtimes from transition probabilities, without any bit string.

- `levelwise`: on fitness levels, as sampled runs, exact means or their limit
- `chain`: a Markov chain over the number of ones, for valleys and accepted losses
- `law`: the whole distribution of a runtime
- `solving`: the way into the engines of expected values

They know plans, and no algorithm by name.
"""
