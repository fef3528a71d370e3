"""The curve's arithmetic, as pure functions."""
