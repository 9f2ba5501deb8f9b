"""What algorithms are built from: their base classes, the turn, acceptance and descent."""
