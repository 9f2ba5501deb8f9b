"""Quadratic functions of bits. Cuts are such functions."""
