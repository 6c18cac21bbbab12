"""The pictures of the poster of Khlopenkov, Trishchenko and Latifovic."""
