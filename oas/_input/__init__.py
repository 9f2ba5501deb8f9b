"""What comes from outside, in its smallest forms: numbers, formulas, text and settings."""
