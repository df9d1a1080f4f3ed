"""Burns, and how to choose them. Planners know only the model interface."""
