"""Settlement as pure functions. Clause numbers are those of the power terms unless marked gas."""
