"""One module for each kind of space. `variables.py`, a level up, tells what a kind declares."""
