"""One module for each kind of space. `tests/spaces/test_kinds.py` holds each to the same rules."""
