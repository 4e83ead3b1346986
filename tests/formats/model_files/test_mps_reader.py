from math import inf

import pytest

from fgpbench import InputError

# Every field keeps to the fixed columns, so that a name can be given a space.
FIXED = """\
NAME          shop
ROWS
 N  gain
 L  my_cap
 E  mix
COLUMNS
    x         gain                 1   my_cap               2
    my_y      gain                 3   mix                  4
RHS
    rhs       my_cap               8
BOUNDS
 UP bnd       x                    5
ENDATA
"""
BOUND = " UP bnd       x                    5"


@pytest.fixture(params=["no space", "space in a row", "space in a column"])
def read(request, read_model):
    """Read the file with one change. A space in a name must make no difference."""
    name = {"no space": "none", "space in a row": "my_cap", "space in a column": "my_y"}[request.param]

    def read(old="", new="", **options):
        assert old in FIXED
        return read_model("m.mps", FIXED.replace(old, new, 1).replace(name, name.replace("_", " ")), **options)

    return read


def bound(kind, value=""):
    return f" {kind} bnd       x         {value:>12}"


def test_the_plain_file(read):
    found = read()
    assert [name.replace(" ", "_") for name in found.variables + found.constraints] == ["x", "my_y", "my_cap", "mix"]
    assert found.region.matrix.toarray().tolist() == [[2, 0], [0, 4]]
    assert [*found.region.row_lower, *found.region.row_upper, *found.objective] == [-inf, 0, 8, 0, 1, 3]
    assert found.notes == ()


@pytest.mark.parametrize(
    ("cards", "expected"),
    [
        ([bound("FR"), bound("LO", -2)], (-2, inf)),
        ([bound("FR"), bound("UP", 2)], (-inf, 2)),
        ([bound("UP", -1)], (-inf, -1)),
        ([bound("UP", -1), bound("LO", -3)], (-3, -1)),
        ([bound("UP", 0)], (0, 0)),
        ([bound("MI")], (-inf, inf)),
        ([bound("FR", 0)], (-inf, inf)),
        ([bound("FX", "4.5D2")], (450, 450)),
        ([bound("LO", "-1e30"), bound("UP", "Infinity")], (-inf, inf)),
        ([bound("LI", 2)], (2, inf)),
        ([bound("UI", 7)], (0, 7)),
        ([bound("BV")], (0, 1)),
        ([" UP           x                    6"], (0, 6)),
        ([" LO bnd       x        -6"], (-6, inf)),  # the sign is one column early
    ],
)
def test_bounds(read, cards, expected):
    found = read(BOUND, "\n".join(cards), relax_integers=True)
    assert (found.region.lower[0], found.region.upper[0]) == expected


def test_a_marked_integer_with_no_bound_is_binary(read):
    marker = "    M1        'MARKER'                 'INTORG'\n"
    assert read("    x    ", marker + "    x    ", relax_integers=True).region.upper.tolist() == [5, 1]


@pytest.mark.parametrize(
    ("kind", "span", "expected"),
    [("L", 3, (5, 8)), ("L", -3, (5, 8)), ("G", -3, (8, 11)), ("E", 3, (8, 11)), ("E", -3, (5, 8))],
)
@pytest.mark.parametrize("following", ["RHS\n", "ENDATA"])
def test_ranges_before_or_after_the_right_hand_side(read_model, kind, span, expected, following):
    text = FIXED.replace(" L  my", f" {kind}  my").replace(following, f"RANGES\n rng my_cap {span}\n{following}")
    found = read_model("m.mps", text)
    assert (found.region.row_lower[0], found.region.row_upper[0]) == expected


@pytest.mark.parametrize(
    ("old", "new"),
    [
        (" L  my_cap", " L  my_cap    $ hours a week"),
        ("my_cap               8", "my_cap               8   $mix 3"),
        (BOUND, f"{BOUND}   $ at most"),
        ("RHS\n", "RHS $ what we have\n$ in stock\n"),
        ("    rhs   ", "          "),
        ("NAME", "A title\nNAME"),
        ("ENDATA", "SOS\nENDATA\n* the end"),
    ],
)
def test_comments_and_blanks_change_nothing(read, old, new):
    found = read(old, new)
    assert [*found.region.row_upper, *found.region.upper, *found.region.matrix.data] == [8, 0, 5, inf, 2, 4]


@pytest.mark.parametrize("name", ["name", "RHS", "ROWS", "$x", "1", "objsense", "x[1,2]"])
@pytest.mark.parametrize("indent", ["", " "])
def test_any_word_may_name_a_column_or_a_row(read_model, name, indent):
    cards = {"ROWS": f"L {name}", "COLUMNS": f"{name} {name} 2", "RHS": f"RHS {name} 8", "BOUNDS": f"UP B {name} 3"}
    text = "".join(f"{section}\n{indent}{card}\n" for section, card in cards.items()) + "ENDATA"
    if name == "objsense" and not indent:
        with pytest.raises(InputError, match="line 4: OBJSENSE"):
            read_model("m.mps", text)
        return
    found = read_model("m.mps", text)
    region = found.region
    assert [*found.variables, *region.matrix.data, *region.row_upper, *region.upper] == [name, 2, 8, 3]


def test_objname_chooses_the_objective(read_model):
    text = "OBJNAME b\nROWS\n N a\n N b\nCOLUMNS\n x a 1 b 2\nRHS\n rhs a 5 b 7\nENDATA"
    found = read_model("m.mps", text)
    assert [*found.objective, found.objective_constant] == [2, -7]


def test_free_cards_that_fit_the_fixed_columns_by_chance(read_model):
    text = "ROWS\n N obj\n L cap\nCOLUMNS\n    x1 obj 1  cap       2\n    x2 obj 3  cap       4\nENDATA"
    assert read_model("m.mps", text).variables == ("x1", "x2")
    with pytest.raises(InputError, match="line 6: the row 'ojb' is not in ROWS"):
        read_model("m.mps", text.replace("x2 obj", "x2 ojb"))


def test_with_a_space_in_a_name_every_card_keeps_to_the_columns(read_model):
    with pytest.raises(InputError, match=r"line 12: the name 'my cap' has a space.*columns 5 and 15"):
        read_model("m.mps", FIXED.replace("my_cap", "my cap").replace(BOUND, " UP bnd x 5"))


@pytest.mark.parametrize(
    ("old", "new", "line", "cause"),
    [
        (BOUND, bound("BV"), 12, "integer variables: x. Set relax_integers"),
        (BOUND, bound("UI", 3), 12, "integer variables: x"),
        (BOUND, bound("SC", 3), 12, "semi-continuous"),
        (BOUND, bound("UB", 3), 12, "no type of bound"),
        (BOUND, bound("UP"), 12, "expected a number"),
        (BOUND, bound("UP", "9/2"), 12, "expected a number, not '9/2'"),
        (BOUND, bound("UP", "abc"), 12, "expected a number"),
        (BOUND, bound("UP", "nan"), 12, "expected a number"),
        (BOUND, bound("UP", "1_0"), 12, "expected a number"),
        (BOUND, bound("UP", "2,5"), 12, "decimal comma"),
        (BOUND, f"{BOUND}\n{bound('UP', 6)}", 13, "upper bound of x is 5 already"),
        (BOUND, f"{BOUND}\n{bound('LO', 6)}", 13, r"x must lie in \[6, 5\]"),
        ("BOUNDS", "    rhs       my_cap               9\nBOUNDS", 11, "duplicate value"),
        ("BOUNDS", "BONDS", 11, "'BONDS' is no section"),
        ("BOUNDS", "RANGES\n    rng       gain                 1\nBOUNDS", 12, "takes no range"),
        ("   8", "-1e30", 10, "holds no value"),
        ("RHS\n", "    x         mix                  1\nRHS\n", 9, "column x came earlier"),
        ("my_cap               2", "gain                 2", 7, "duplicate entry"),
        ("my_cap               2", "cup                  2", 7, "'cup' is not in ROWS"),
        ("my_cap               2", "my_cap            1e15", 7, "1e15 or more"),
        ("gain                 1", "gain              1e20", 7, "1e20 or more"),
        (" E  mix", " X  mix", 5, "N, L, G or E"),
        (" E  mix", " E  mix\n G  mix", 6, "a second row is called mix"),
        ("ROWS", "OBJSENSE\n UP\nROWS", 3, "MIN or MAX"),
        ("ROWS", "OBJNAME mix\nROWS", 2, "row of type N"),
        ("ENDATA", "QCMATRIX      my_cap\n    x         x                    1\nENDATA", 13, "quadratic constraint"),
        ("ENDATA", "QSECTION      mix\n    x         x                    1\nENDATA", 13, "quadratic constraint"),
        ("ENDATA", "SOS\n S1 SOS s1 1\nENDATA", 13, "SOS"),
        ("ENDATA", "INDICATORS\n IF mix x 1\nENDATA", 13, "indicator"),
        ("ENDATA", "ENDATA\nBOUNDS", 14, "text after ENDATA"),
        ("ENDATA", "ENDATA\n;\n; x", 15, "text after ENDATA"),
        ("ENDATA", "", 12, "cut short"),
    ],
)
def test_refusals_give_the_line(read, old, new, line, cause):
    with pytest.raises(InputError, match=rf"m\.mps: line {line}: .*{cause}"):
        read(old, new)
