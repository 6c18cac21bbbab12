# The rules for: tables.
