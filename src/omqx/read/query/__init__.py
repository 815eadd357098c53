"""Queries, in SPARQL and in rule style."""
