"""The pages on which operators write, check and publish notices."""
