"""Compiling a user's function so that it gives what it would give as plain Python."""
