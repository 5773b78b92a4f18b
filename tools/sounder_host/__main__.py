from sounder_host.cli.main import main

main()
