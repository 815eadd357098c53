"""Normal form to rule IR."""
