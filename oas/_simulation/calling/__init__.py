"""Calling a function that may fail, hang or kill its process: here, in workers or on an executor.

Workers import this part, so it imports nothing that is slow to load.
"""
