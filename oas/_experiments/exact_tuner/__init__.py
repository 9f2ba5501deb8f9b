"""The search for the best rule or policy on OneMax, by exact values."""
