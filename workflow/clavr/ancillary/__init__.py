"""What the masks know beyond the swath: the surface map and gridded fields."""
