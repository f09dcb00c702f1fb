from wnstudio.cli.main import main

main()
