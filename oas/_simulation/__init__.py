"""Engines turn a job into results. They know plans, and no rule by name."""
