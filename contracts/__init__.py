"""Products, the trading calendar, listings, notices and settlement prices."""
