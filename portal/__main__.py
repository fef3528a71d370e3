"""`python -m portal`, for systems where installed commands are not on the path."""

from portal.cli import main

if __name__ == "__main__":
    main()
