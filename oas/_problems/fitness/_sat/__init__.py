"""What the problems on clauses share: reading, laying out and evaluating them."""
