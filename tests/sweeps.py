"""A sweep over many like cases runs a seeded sample of them, and all of them with --exhaustive."""

import random

import pytest


def sample(cases, count):
    """The cases, to parametrize a test with. All but `count` of them are marked exhaustive."""
    kept = random.Random(0).sample(range(len(cases)), count)
    return [
        pytest.param(case, marks=() if k in kept else pytest.mark.exhaustive) for k, case in enumerate(cases)
    ]
