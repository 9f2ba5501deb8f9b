"""How an offspring comes from its parent, and is evaluated."""
