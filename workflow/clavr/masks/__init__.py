"""The cloud masks, one module or folder for each method."""
