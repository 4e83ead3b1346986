import pytest

from fgpbench import InputError
from fgpbench.formats.point import parse_point


@pytest.mark.parametrize("typed", ["x1=-3,x2=20/17", " x2 = 20/17 ; x1 = \u22123, ", "x\u2081=-3e0,\n`x2`=(40/2)/17"])
def test_values_come_in_the_order_of_the_variables(typed):
    assert parse_point(typed, ["x1", "x2"]).tolist() == [-3, 20 / 17]


def test_odd_names():
    assert parse_point("x[1,2]=1, `a=b,c`=2, 7 up=3", ["7 up", "a=b,c", "x[1,2]"]).tolist() == [3, 2, 1]


@pytest.mark.parametrize(
    ("typed", "cause"),
    [
        ("", "no value for x1, x2"),
        ("x1=3", "no value for x2"),
        ("x1=3,x1=4,x2=0", "x1 is given twice"),
        ("x1=3,x22=1", "Did you mean 'x2'"),
        ("x1=0,5,x2=1", "decimal comma"),
        ("x1=3 x2=1", "comma is missing"),
        ("3,2", "name=value"),
        ("x1=,x2=1", "value of x1: .* missing"),
        ("x1=x2,x2=1", "expected a number"),
        ("x1=nan,x2=1", "NaN"),
        ("x1=inf,x2=1", "finite"),
        ("x1=1/0,x2=1", "division by zero"),
    ],
)
def test_faults(typed, cause):
    with pytest.raises(InputError, match=cause):
        parse_point(typed, ["x1", "x2"])
