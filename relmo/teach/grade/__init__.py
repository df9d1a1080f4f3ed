"""Step 4: run each notebook under Otter, and mark its answers."""
