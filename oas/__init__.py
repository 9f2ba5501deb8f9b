"""Online algorithm selection."""
