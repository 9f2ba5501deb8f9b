"""Runs on real bit strings, and the choice of an engine for a job.

- `bits`: the compiled loop, with `users` for a user's code and `asking` for runs in rounds
- `archive`: a run's measurements, its journal and earlier measurements
- `calling`: calls of a costly function, here or on workers
- `abilities`, `job_checks`, `compute`: which engine can do a job, and the way into it
"""
