# The rules for: validation.
