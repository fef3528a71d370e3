"""Reads, shared by pages, API and exports. `accounts` is always a mapping from id to code."""
