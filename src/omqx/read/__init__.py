"""Files and query text to documents and queries."""
