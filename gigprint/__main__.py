from gigprint.cli import main

main()
