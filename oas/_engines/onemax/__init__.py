"""The engines whose only state is the distance to OneMax's optimum."""
