"""What a run keeps on disk for itself: drafts of files, and caches."""
