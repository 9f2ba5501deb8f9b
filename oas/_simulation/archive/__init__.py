"""What is known of a costly function. Each measurement is one `Row`.

The **archive** has the rows that a run has been told. A **journal** keeps them on disk. When a run
goes on from a journal, its **replay** has the rows that the run has not yet come to, and its
**checks** evaluate a few of them again. A user's `known` gives rows from before the run.
"""
