"""A user's own code: importing it, here and in workers, seeding it and compiling it."""
