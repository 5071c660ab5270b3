"""The scarcity pricing of seven ISOs, price caps and ERCOT's adder (Mehrtash et al.)."""
