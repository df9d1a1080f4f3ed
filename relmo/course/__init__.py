"""Problems that check an answer and name the likely slip, with personal numbers for each student."""

from relmo.course.bank import problem, problem_ids
from relmo.course.definition import define
from relmo.course.feedback import Ask, Feedback, Wrong
from relmo.course.personal import Given
from relmo.course.problems import Problem

__all__ = ["Ask", "Feedback", "Given", "Problem", "Wrong", "define", "problem", "problem_ids"]
