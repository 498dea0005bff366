from calibrate.cli.main import main

main()
