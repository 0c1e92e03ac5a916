"""What a run needs from its machine: compiled kernels, caches, drafts, locks and workers."""
