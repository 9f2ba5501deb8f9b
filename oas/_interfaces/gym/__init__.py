"""Gymnasium's environments, and the score of a policy for them."""
