from clavr.cli import main

main()
