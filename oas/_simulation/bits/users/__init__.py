"""A user's functions, operators and searches, in the forms that the loop calls."""
