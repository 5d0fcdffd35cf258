"""Gives the past its one meaning: what has started, how far that brings each case, and what is left."""

from bpmsched.history.facts import Course, courses_of, cut_short
from bpmsched.history.past import past_of
from bpmsched.history.replay import Fit, fit_of
from bpmsched.history.rest import with_rest

__all__ = ["Course", "Fit", "courses_of", "cut_short", "fit_of", "past_of", "with_rest"]
