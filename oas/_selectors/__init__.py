"""Who takes the next turn on bit strings: one module per way to decide."""
