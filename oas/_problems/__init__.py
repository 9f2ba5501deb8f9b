"""What is optimised.

- `fitness`: one module for each problem
- `spaces`: points, their codes and their text, with one module in `kinds` for each kind of space
"""
