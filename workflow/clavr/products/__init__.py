"""Writing and reading products, and tracing where they came from."""
