"""What the problems on formulas share: reading, laying out and evaluating clauses."""
