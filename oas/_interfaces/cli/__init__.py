"""The edge: command lines, Hydra and the terminal."""
