"""The hourly forward curve. It is public, and knows no member."""
