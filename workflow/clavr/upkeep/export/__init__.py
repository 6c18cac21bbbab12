"""An experiment as a folder that stands alone."""
