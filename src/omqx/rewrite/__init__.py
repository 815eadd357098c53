"""Normal form to rule IR."""

REWRITINGS = ("compact", "paper")
