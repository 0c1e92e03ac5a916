"""The forces on a chaser in free flight."""
