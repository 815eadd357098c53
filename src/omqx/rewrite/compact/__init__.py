"""The compact rewriting."""
