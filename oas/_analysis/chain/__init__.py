"""Exact values where a run can go down as well as up: a Markov chain over the number of ones.

`levelwise/exact.py` needs an order in which levels are passed, and cuts off rare gains. This needs
neither, at the price of far smaller sizes.
"""
