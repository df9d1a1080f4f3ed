"""Problems that check an answer and name the likely slip, with personal numbers for each student."""

from relmo.course.bank import problem, problem_ids
from relmo.course.feedback import Feedback
from relmo.course.problems import Problem

__all__ = ["Feedback", "Problem", "problem", "problem_ids"]
