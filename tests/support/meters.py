"""Reads small files as profiles, without storing them."""

from datetime import date
from decimal import Decimal

from portal.importing.recognition import understand
from risk.rules.profiles import MWH, energy_of
from tabular.documents import Document
from tabular.layouts import Choices

CUPS = "ES0000000000000001AA"
OTHER_CUPS = "ES0000000000000002BB"


def understood(content, file_name="file.csv", **choices):
    content = content.encode() if isinstance(content, str) else content
    return understand(Document(file_name, content), Choices(kind="profile", **choices))


def reading_of(content, **choices):
    result = understood(content, **choices)
    assert result.reading, result.refusal
    return result.reading


def doubts_of(content, **choices):
    return understood(content, **choices).refusal.doubts


def asked(content, **choices):
    return [doubt.asks for doubt in doubts_of(content, **choices)]


def mwh(reading, day="2025-06-10"):
    """Returns the day's known hours, each as text by its place from 0."""
    energies = enumerate(map(energy_of, reading.days[date.fromisoformat(day)]))
    return {place: f"{Decimal(energy) / MWH:f}" for place, energy in energies if energy is not None}


def hours(header, figures, first_day=10):
    """Returns a table of numbered hours in June 2025, with semicolons."""
    rows = [f"2025-06-{first_day + n // 24:02};{n % 24 + 1};{figure}" for n, figure in enumerate(figures)]
    return "\n".join([f"Fecha;Hora;{header}", *rows])
