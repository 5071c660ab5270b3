"""From `[series]` to sources that the feeds can read."""
