"""The adapter between an `Optimizer` and an Optuna study."""
