"""The engines whose state is the fitness level alone."""
