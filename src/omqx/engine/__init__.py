"""Where facts are held, and how a program is run over them."""
