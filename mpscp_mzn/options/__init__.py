"""Every option, declared once for the command line, Python, `compare` and the saved plan."""
