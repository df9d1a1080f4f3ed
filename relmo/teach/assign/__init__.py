"""Step 2: write the hand-outs, the autograder zip and the answer key."""
