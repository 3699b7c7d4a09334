"""From a plant to a checked plan."""
