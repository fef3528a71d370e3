"""The parts that every page is made of: tables, charts, filters, caching and the API base."""
