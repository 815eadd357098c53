"""Ontology-mediated queries with closed predicates."""
