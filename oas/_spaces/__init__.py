"""What a search moves in. Inside, each point is a string of bits, which is its code."""
