"""Mean elements, in which estimates and first designs are made."""
