"""How Python becomes machine code.

- `compiled`: declared state, decorators, random streams and calls by address
- `user`: importing, seeding and compiling a user's own code
"""
