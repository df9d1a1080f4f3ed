"""Step 3: unpack the submissions, and decide which student each notebook belongs to."""
