from ttavs.cli import main

main()
