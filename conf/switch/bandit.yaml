# It learns which algorithm has lately made the most progress per evaluation.
name: bandit
chosen_by: bandit
