"""A plan for other tools: CCSDS OPM and OEM, and tables of burns."""
