"""Searching beyond bits: problems to design on and to judge on, rivals, and the contest."""
