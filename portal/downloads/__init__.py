"""Fetches the publishers' files and imports them."""
