"""Step 5: write the grade sheet and the feedback, and fill in a course system's gradebook."""
