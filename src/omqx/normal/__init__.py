"""Axioms and query to normal form."""
