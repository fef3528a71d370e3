"""Spot and gas prices, their readers, and the indexes of Notice 06/2006."""
