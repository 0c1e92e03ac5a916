"""One leg: cheap estimates, and designs that return burns."""
