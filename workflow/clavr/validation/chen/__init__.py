"""The Chen mask on labelled pixels, as in its paper."""
