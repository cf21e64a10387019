"""Take labels, units and wrappers off the arguments, and put them on the results."""
