"""Wrong types, and the displays."""

from xml.etree import ElementTree

import numpy as np
import pytest

from fgpbench import DecisionMaker, InputError, Objective, Problem, load_problem

WRONG = [object(), len, [object()], {"x9": object()}, [[1], [2, 3]], [{}], np.zeros((2, 2, 2)), 10**400]
F = Objective("f", [1, 0])
G = Objective("g", [0, 1])


def built(**arguments):
    plain = {"matrix": [[1, 1]], "leader": DecisionMaker([0], [F]), "followers": [DecisionMaker([1], [G])]}
    return Problem(**plain | arguments)


def with_leader(**fields):
    return built(leader=DecisionMaker(**{"controls": [0], "objectives": [F]} | fields))


def with_objective(**fields):
    return with_leader(objectives=[Objective(**{"name": "f", "numerator": [1, 0]} | fields)])


@pytest.mark.parametrize(
    ("build", "entry"),
    [
        *((built, entry) for entry in ("matrix", "leader", "followers", "row_lower", "row_upper", "lower", "upper")),
        *((built, entry) for entry in ("decision", "tolerance", "window", "weighting", "limits")),
        *((with_leader, entry) for entry in ("controls", "objectives", "name")),
        *((with_objective, entry) for entry in ("numerator", "denominator", "sense", "goal", "limit")),
        *((with_objective, entry) for entry in ("numerator_constant", "denominator_constant")),
    ],
)
def test_a_wrong_type_is_an_input_error(build, entry):
    for value in WRONG:
        with pytest.raises(InputError):
            build(**{entry: value})


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda: built(followers=DecisionMaker([1], [G])), "followers: give a list of DecisionMaker objects"),
        (lambda: with_leader(objectives=F), "objectives of the leader: give a list of Objective objects"),
        (lambda: built(variables=2), "variables: give a list of names, not int"),
        (lambda: built(constraints=2), "constraints: give a list of names, not int"),
        (lambda: built(notes=None), "notes: give a list of sentences, not None"),
        (lambda: built().save(None), "path: give a path"),
        (lambda: built().save("plant.lp"), "End it in .toml"),
        (lambda: built().save("a\0b"), "cannot write"),
        (lambda: load_problem(built()), "source: give a path"),
        (lambda: load_problem("abo-sinna-baky-2010", [1]), "parameters: give a dict"),
    ],
)
def test_the_message_says_what_to_give(call, words):
    with pytest.raises(InputError, match=words):
        call()


def test_the_text_states_who_wants_what():
    margin = Objective("margin", "(-5 x1 + x2) / (x2 - 10)", sense="maximize", goal=4)
    assert str(with_leader(objectives=[margin], name="ministry")).splitlines() == [
        "problem: 2 variables, 1 constraint, 2 objectives; paper weighting",
        "ministry controls x1",
        "  maximize margin = (-5 x1 + x2) / (x2 - 10), goal 4",
        "follower 1 controls x2",
        "  minimize g = x2",
    ]


def test_a_large_problem_has_a_short_text():
    makers = [
        DecisionMaker(range(50 * level, 50 * level + 50), [Objective(f"f{level}.{k}", 1) for k in range(9)])
        for level in range(20)
    ]
    text = str(built(matrix=np.ones((1, 1000)), leader=makers[0], followers=makers[1:]))
    assert len(text) < 2000
    assert text.endswith("and 14 more followers")


def test_names_stay_text_in_a_notebook():
    names = [f"<script>{kind} & $1$</script>" for kind in ("problem", "maker", "variable", "objective", "note")]
    leader = DecisionMaker([0], [Objective(names[3], 1)], names[1])
    page = ElementTree.fromstring(
        built(name=names[0], leader=leader, variables=[names[2], "y"], notes=[names[4]])
        ._repr_html_()
        .replace("<br>", "<br/>")
    )
    assert all(name in "".join(page.itertext()) for name in names)
    assert not list(page.iter("script"))
