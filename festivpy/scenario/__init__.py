"""Scenario, timeline, system and series files, read into a case."""
