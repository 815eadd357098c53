"""The OWL syntaxes."""
