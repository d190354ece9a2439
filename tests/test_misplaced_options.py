"""An electrical option in the wrong place points to the right one."""

import pytest

from app.core.errors import InputError
from app.schemas.problems import validate
from app.schemas.simulate import SimulateRequest


@pytest.mark.parametrize("place", ["profiles", "export"])
def test_it_points_to_electrical(place):
    with pytest.raises(InputError, match=f'"electrical": {{"pv_share": ...}} beside "{place}"'):
        validate(SimulateRequest, {place: {"pv_share": 0.3}})
