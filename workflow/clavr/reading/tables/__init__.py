"""Tables as people type them, such as lists of stations and of sites."""
