"""Keeps a released name importable."""

from foundation.repeats import Repeats as Repeats
