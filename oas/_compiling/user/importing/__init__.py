"""Importing a user's code, here and in workers, and seeding what it draws from."""
