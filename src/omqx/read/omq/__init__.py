"""`.omq` files, and facts in ASP syntax."""
