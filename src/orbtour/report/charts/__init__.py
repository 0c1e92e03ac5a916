"""What each figure of a plan draws, as plain data. `orbtour.report.figures` documents them."""
