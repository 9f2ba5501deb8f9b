# The algorithms take turns in phases. One that has lately found new bests gets more of them.
name: phases
chosen_by: phases
weights: null # the share of each algorithm while none finds anything, as a list; null is equal
