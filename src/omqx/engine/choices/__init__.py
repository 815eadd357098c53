"""Choices among many candidates, decided without pairing each parent with each candidate."""
