"""Tables, figures, validation and the report."""
