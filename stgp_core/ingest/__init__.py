"""From files to a farm: tables, column roles, timestamps, cleaning and the public download."""
