"""Plans and jobs: what decides a result, as plain values."""
