from mpscp_mzn.cli import main

main()
