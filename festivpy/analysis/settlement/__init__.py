"""Who pays whom: two settlements for energy and reserves, and daily make-whole uplift."""
