"""Trees and components on numbered nodes. Nothing here knows of radios."""
