"""The Sun and the Moon as point masses."""
