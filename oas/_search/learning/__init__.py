"""What a run learns, and all its algorithms share: the screen, the pool and its linkage."""
