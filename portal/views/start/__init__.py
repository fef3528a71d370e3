"""The way from an empty market to a statement."""
