"""Automatic generation control between dispatches, and how well it holds the balance."""
