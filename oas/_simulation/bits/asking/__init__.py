"""Runs that ask for their points, and are told the values.

A seeded run is a function of the values that it has seen. So to ask for k points, it runs ahead
from a checkpoint. At each point without a value it goes on with a guess, until k are new. When it
is next asked, it goes back to the checkpoint, and follows the true values as far as they reach.

A wrong guess wastes the points after it, and changes nothing else: the true run is the one that a
single caller would have made. No algorithm knows of all this. Start reading at `asker.py`.
"""
