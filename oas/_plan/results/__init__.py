"""What engines return, and the statistics drawn from it."""
