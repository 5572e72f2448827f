from mtlength.cli import main

main()
