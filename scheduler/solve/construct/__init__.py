"""Timetables from nothing, or from priorities: repair, dispatching rules and insertion."""
