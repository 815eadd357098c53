"""Fills in what nothing states about a table, and checks each guess against its rows."""
