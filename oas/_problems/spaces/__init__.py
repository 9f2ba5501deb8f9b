"""What a search moves in. Inside, each point is a string of bits, which is its code.

`Space` is what the rest of oas sees. It is either plain `Strings`, or a `Product` of groups of
variables. Each kind of variable is one file in `kinds/`.
"""
