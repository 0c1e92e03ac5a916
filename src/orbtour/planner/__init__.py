"""The pipeline: cost the legs, search, refine, verify."""
