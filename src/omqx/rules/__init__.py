"""What can be said of a program in the rule IR, and done to it, with no knowledge of logic or solver."""
