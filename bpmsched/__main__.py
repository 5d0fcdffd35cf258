from bpmsched.cli import main

main()
