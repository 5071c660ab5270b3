"""From `[reserves.*]` and `[zones]` to a reserve design and each stage's requirements."""
