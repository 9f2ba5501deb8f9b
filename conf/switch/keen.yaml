# As phases, with six credits for a new best, which fade by 10% a phase. frugal uses it.
name: keen
chosen_by: keen
weights: null # the shares while nothing is found; null is equal ones
reward: null # null is 6
fading: null # null is 0.9
