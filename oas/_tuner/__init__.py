"""The search for the best switching policy on OneMax."""
