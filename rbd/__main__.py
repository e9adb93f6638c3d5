from rbd.cli import main

main()
