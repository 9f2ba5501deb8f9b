"""What is known of a costly function.

The **archive** is what a run has asked for and been told, in order. **Records** are values from
elsewhere: from a **journal**, which is an archive's copy on disk, or from a user's `known`.
"""
