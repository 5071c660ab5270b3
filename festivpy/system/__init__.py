"""Units, network, reserve products and timelines: plain data, no solver."""
