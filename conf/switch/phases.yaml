# The algorithms take turns in phases. One that has lately found new bests gets more of them.
name: phases
chosen_by: phases
weights: null # the share of each algorithm while none finds anything, as a list; null is equal
reward: null # the credit for a phase with a new best; null is 1
fading: null # the share of its credit that an algorithm keeps after each phase; null is 0.85
