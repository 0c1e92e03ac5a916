"""What the search knows of a leg: its estimate, its rough cost and its design."""
