"""Keeps a released name importable."""

# Kept for the promise to programs written against version 1.1.
from foundation.repeats import Repeats as Repeats
