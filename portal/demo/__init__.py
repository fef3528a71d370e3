"""A simulated market. Nothing in it is a real price, firm or trade."""
