"""Reads the prices from which a curve is built."""
