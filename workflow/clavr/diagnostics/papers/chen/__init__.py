"""The tables and figures of Chen, Srinivasan and Fedosejevs (2003)."""
