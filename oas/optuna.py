"""oas's search as a sampler for Optuna: `optuna.create_study(sampler=oas.optuna.Sampler())`."""

from oas._interfaces.optuna.sampler import Sampler

__all__ = ["Sampler"]
