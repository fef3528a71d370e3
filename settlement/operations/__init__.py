"""Writes: one function a use case, each owning its transaction."""
