"""The tables and figures of Petrenko, Ignatov, Kihai and Heidinger (2010)."""
