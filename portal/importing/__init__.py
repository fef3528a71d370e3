"""Takes in files of every kind: finds them, tells what each is, stores it, and publishes."""
