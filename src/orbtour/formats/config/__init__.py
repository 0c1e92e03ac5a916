"""What users type: options, mission files and their values."""
