"""What each figure of a plan draws, as plain data. `orbtour.figures` documents them."""
