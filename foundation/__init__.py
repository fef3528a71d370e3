"""What every app stands on: exact numbers, the market's clock, transactions and refusals."""
