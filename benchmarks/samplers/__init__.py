"""oas.optuna.Sampler beside the samplers of Optuna."""
