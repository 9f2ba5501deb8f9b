"""A switching rule as data, and the automaton that every engine reads it through."""
