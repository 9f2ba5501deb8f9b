"""Drawing, making and evaluating an offspring.

Algorithms call `moves.py`. On plain strings that leads to `flips.py`, and on any other space to
`mover.py` and `sweep.py`.
"""
