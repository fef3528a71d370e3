"""Tables as people save and type them, in and out. Knows nothing of the market."""
