"""What every part needs: the clock, safe writing, wording, Dask. Nothing here knows of radios."""
