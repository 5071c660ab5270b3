"""The formulation, one constraint family per file, and its prices."""
