"""The tesseral harmonics that resonate with a geostationary orbit."""
