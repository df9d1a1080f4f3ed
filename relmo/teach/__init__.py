"""The instructor's tools, behind the `relmo` command. docs/assignments.md describes them.

There is one subpackage for each step of the job: `roster`, `assign`, `collect`, `grade` and `export`. Each may
import only from the steps before it, and from `output` and `wheel`. `pipeline` and `cli` call them in order.
"""
