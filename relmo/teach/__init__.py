"""The instructor's side of a problem set, behind the `relmo` command. See docs/assignments.md."""
