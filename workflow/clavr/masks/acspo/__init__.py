"""The ACSPO clear-sky mask of Petrenko, Ignatov, Kihai and Heidinger (2010)."""
