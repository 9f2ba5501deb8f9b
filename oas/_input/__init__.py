"""What comes from outside or goes there, in its smallest forms.

- the modules here: numbers, rounding, settings, tables, and formulas, which are never executed
- `terminal`: progress bars, and commands without their passwords
"""
