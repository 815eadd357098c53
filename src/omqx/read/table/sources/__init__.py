"""Each kind of source, to sheets."""
