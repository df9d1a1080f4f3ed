"""How a relative state moves: one interface, and one file for each model."""
