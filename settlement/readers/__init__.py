"""One module a file format. `read` gives None for a file of another format."""
