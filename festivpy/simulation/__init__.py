"""The scheduler, and the state that it hands from run to run."""
