from omqx.cli import main

main()
