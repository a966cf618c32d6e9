"""One module for each format. Its `read(source)` gives `Points` or `Links`."""
