"""The built-in targets. They register through the `omqx.backends` entry point."""
