"""What follows without a case split: the rules sorted into strata, and applied until nothing is new."""
