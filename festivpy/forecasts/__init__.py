"""Vintages, forecast makers and requirement sizing."""
