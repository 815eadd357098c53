"""Results, reports and explanations as text, for the command line, the library and the server."""
