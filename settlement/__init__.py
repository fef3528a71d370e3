"""Members, trades, positions, the ledger, payments and margins."""
