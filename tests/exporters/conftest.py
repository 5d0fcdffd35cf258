import pytest

import bpmsched
from tests.support.orders import orders
from tests.support.ruled_shop import ruled_shop, typed


@pytest.fixture(scope="session")
def order_plan(tmp_path_factory):
    """Ann turns 0017 from 8 to 11 on Monday, =1+1 from 11 to 14, and <b> on Tuesday from 8 to 11."""
    problem = orders(tmp_path_factory.mktemp("orders"))
    return bpmsched.solve(problem, time_limit=120, threads=1), problem


@pytest.fixture(scope="session")
def ruled_plan(tmp_path_factory):
    problem = ruled_shop(tmp_path_factory.mktemp("ruled"))
    return typed(problem), problem
