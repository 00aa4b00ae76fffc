"""The workings behind the public names. Plugins do not import from here."""
