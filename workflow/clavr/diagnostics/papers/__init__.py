"""Each paper's tables and figures under its own numbers, and the verdict on them."""
