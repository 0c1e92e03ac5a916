"""Plan multi-target rendezvous missions."""
