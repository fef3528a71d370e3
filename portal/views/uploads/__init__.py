"""Uploads and imports, for operators and for the members' users who may keep their own book."""
