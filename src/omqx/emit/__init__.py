"""Rule IR to program text."""
