"""The engine on real bit strings."""
