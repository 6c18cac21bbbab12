"""Figures: the shared style and maps, and the figures of Vemury, Stowe and Anne."""
