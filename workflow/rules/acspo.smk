# The rules for: acspo.
