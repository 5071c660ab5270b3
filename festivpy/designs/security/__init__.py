"""N-1 security, and reserve that the network can deliver (Wang and Chen)."""
