"""The market designs, a folder each. `festivpy.hooks` lists the files that a folder may have."""

# In the order in which their blocks are built and their prices adjusted.
DESIGNS = (
    "flexibility",
    "security",
    "scarcity",
    "losses",
    "agc",
)
