# The rules for: report.
