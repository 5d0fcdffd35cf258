"""Reads the data that simulation tools keep beside a diagram."""

MEAN = "A distribution counts as its mean"
ONE_CASE = "A simulation's number of cases is not used; give --instances for more than one"
UNREADABLE = "A simulation value cannot be read, so it is ignored"
NOBODY = "A simulation gives a resource a head count of 0, so nobody does its work"
