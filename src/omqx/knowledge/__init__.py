"""A loaded knowledge base, and what can be asked of it in the logic: certain and possible answers."""
