"""From files to a raw farm: tables, column roles, timestamps and the public download."""
