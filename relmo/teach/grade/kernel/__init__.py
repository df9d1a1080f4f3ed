"""The part of the grader that runs inside the Jupyter kernel, in the same process as the student's code.

This subpackage is also copied into zips of format 1, and runs there against the `relmo` of release 0.1. So it may
import only what that release has, and what `grade/format_1.py` copies with it.
"""
