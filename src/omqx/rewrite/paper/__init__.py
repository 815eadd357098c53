"""The paper's rewriting."""
