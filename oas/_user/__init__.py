"""A user's own code: loading it, copying it to workers, seeding it and compiling it."""
