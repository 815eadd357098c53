"""From the nodes of `read.tree` to statements, once the type of each name is known."""
