"""The conformance suite: cases, oracle, generator and runner."""
