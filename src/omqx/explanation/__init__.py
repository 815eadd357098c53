"""Why the input is inconsistent, and why a tuple is or is not an answer."""
