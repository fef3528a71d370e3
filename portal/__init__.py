"""Settings, sign-in, and everything that spans the apps."""
