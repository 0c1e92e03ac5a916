"""One module a file format: bytes to records and back."""
