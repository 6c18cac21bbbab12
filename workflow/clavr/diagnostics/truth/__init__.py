"""How good the masks are: against the simulator's truth, and against each other."""
