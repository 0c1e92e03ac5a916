"""The default search: which objects, in what order and when, by the leg estimate."""
