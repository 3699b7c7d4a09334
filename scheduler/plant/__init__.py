"""The plant, its schedules, and the plain statement of their rules and cost. No input or output."""
