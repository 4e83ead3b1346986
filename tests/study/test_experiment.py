import re
from unittest.mock import Mock

import pandas as pd
import pytest

import fgpbench
from fgpbench.lp import bilinear
from fgpbench.plugins.families import Generator
from fgpbench.study import sources
from fgpbench.study.experiment import load_experiment
from tests.study.cases import PLANT
from tests.support import written

PAPER = '[[instances]]\ncatalog = "abo-sinna-baky-2010"\n'
SPARSE = '[[instances]]\ngenerator = "sparse"\n'


def loaded(tmp_path, text):
    return load_experiment(written(tmp_path / "study.toml", text))


def test_a_method_runs_once_for_each_value_of_the_axes_that_it_uses(tmp_path):
    experiment = loaded(
        tmp_path,
        f"""methods = ["fgp", "shih", {{ name = "compensatory", gamma = [0.2, 0.8], polish = [false, true] }},
           {{ name = "sakawa", ratio = [0.5, 0.9] }}, {{ name = "sakawa", ratio = [[0.1, 0.2], [0.3, 0.4]] }}]
{PAPER}extra_methods = "fgp-taylor"
{SPARSE}variables = [5, 10]
count = 3
[sweep]
weights = {{ design = "one-at-a-time", factors = [0.5, 2] }}
tolerances = [1, 2, 3]""",
    )
    without_weights = 3 + 4 * 3 + 3
    assert experiment.rows == (2 * 5 * 2 * 3 + without_weights) + 6 * (6 * 2 * 3 + without_weights)
    assert "compensatory (gamma=0.2,polish=true)" in [variant.label for variant in experiment.variants]


@pytest.mark.parametrize(
    ("weights", "expected"),
    [
        ({"f23": 3, "f11": 2}, [[2, 1, 1, 1, 3]]),
        (pd.Series({"f23": 3, "f11": 2}), [[2, 1, 1, 1, 3]]),
        (pd.DataFrame({"f23": [3, 5], "f11": [2, 4]}), [[2, 1, 1, 1, 3], [4, 1, 1, 1, 5]]),
        (pd.DataFrame([[1, 2, 3, 4, 5]]), [[1, 2, 3, 4, 5]]),
        (["equal", {"f12": 0}, [5, 4, 3, 2, 1]], [[1, 1, 1, 1, 1], [1, 0, 1, 1, 1], [5, 4, 3, 2, 1]]),
    ],
)
def test_priorities_are_matched_by_name(weights, expected):
    instances = [{"catalog": "abo-sinna-baky-2010", "extra_methods": "shih"}]
    design = load_experiment({"instances": instances, "sweep": {"weights": weights}}).sweep.design
    levels = (0, 0, 1, 1, 1)
    assert design.vectors(levels, 0, 0, design.size(levels)).tolist() == expected


def test_instances_do_not_depend_on_the_rest_of_the_experiment(tmp_path):
    def hashes(text):
        return {source.name: source.make().content_hash() for source in loaded(tmp_path, text).sources}

    few, many = hashes(f"{SPARSE}variables = 8\ncount = 2"), hashes(f"{PAPER}{SPARSE}variables = [6, 8]\ncount = 4")
    assert few.items() <= many.items()
    assert len(set(many.values())) == 9
    assert not set(hashes(f"seed = 1\n{SPARSE}variables = 8\ncount = 2").values()) & set(few.values())
    assert list(hashes(f"{SPARSE}seed = 7\ncount = 2").values()) == [
        fgpbench.generate("sparse", seed).content_hash() for seed in (7, 8)
    ]


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        (f"sead = 1\n{PAPER}", "unknown key 'sead'. Did you mean 'seed'.*Valid: name, seed"),
        ("seed = 1", "'instances' is missing"),
        (f"seed = true\n{PAPER}", "seed: give a number"),
        (f'methods = ["shi"]\n{PAPER}', "methods, entry 1: unknown method 'shi'.*fgp-published"),
        (f"methods = []\n{PAPER}", "methods: the list is empty"),
        (f'methods = ["fgp", "fgp"]\n{PAPER}', "entry 2: fgp is listed twice"),
        (f'methods = [{{ name = "compensatory", gama = 1 }}]\n{PAPER}', "unknown option 'gama'.*gamma"),
        (
            f'methods = [{{ name = "compensatory", gamma = [0, 2] }}]\n{PAPER}',
            "gamma: should be less than or equal to 1",
        ),
        (f'methods = [{{ name = "compensatory", gamma = nan }}]\n{PAPER}', "gamma: "),
        (f'methods = [{{ name = "fgp", polish = 3 }}]\n{PAPER}', "polish: give true or false"),
        ('[[instances]]\ncatalog = "abo"', "unknown catalogue problem 'abo'.*two-followers"),
        ('[[instances]]\nfile = "gone.toml"', "instances, entry 1: .*gone.toml"),
        ("[[instances]]\nfile = 3", "file: give a name in quotes"),
        ('[[instances]]\ngenerater = "sparse"', "Did you mean 'generator'"),
        ('[[instances]]\ngenerator = "spares"', "unknown family 'spares'.*transport"),
        ('[[instances]]\ngenerator = "from-file"\nfile = "gone.mps"', "file: cannot read .*gone.mps"),
        (f"{SPARSE}variable = 3", "family sparse: unknown key 'variable'"),
        (f"{SPARSE}variables = [5, -1]", "family sparse: variables: "),
        (f"{SPARSE}count = 0", "count: should be greater"),
        (f"{SPARSE}count = 1000000\nvariables = [5, 6]", "2,000,000 instances, and the limit"),
        (PAPER + PAPER, "entry 2: there is already an instance named 'abo-sinna-baky-2010'"),
        (f"{PAPER}[sweep]\ntolerance = 1", "sweep: unknown key 'tolerance'"),
        (f"{PAPER}[sweep]\ntolerances = [1, 0]", "tolerances: a tolerance multiplier must be above 0"),
        (f"{PAPER}[sweep]\ntolerances = {{ x1 = 5 }}", r"tolerances: .* no name such as 'x1'.* under \[leader\]"),
        (f"{PAPER}[sweep]\ntolerances = [nan]", "tolerances: .* not nan"),
        (f"{PAPER}[sweep]\ntolerances = {{ start = 1, stop = 2 }}", "tolerances: the key 'count' is missing"),
        (f"{PAPER}[sweep]\nweights = [[1, 2]]", "abo-sinna-baky-2010: weights: a vector has 2 entries. Give 5"),
        (f"{PAPER}[sweep]\nweights = [[1, 2], [1]]", "weights: give a list of vectors of one length"),
        (f"{PAPER}[sweep]\nweights = [[1, 1, 1, 1, -1]]", "weights: vector 1 is"),
        (f'{PAPER}[sweep]\nweights = {{ design = "dirichlett" }}', "unknown design 'dirichlett'.*leader-share"),
        (f'{PAPER}[sweep]\nweights = "sobol"', "weights: the key 'count' is missing"),
        (f'{PAPER}[sweep]\nweights = {{ design = "lattice", divisions = 100000 }}', "over 10,000,000,000 rows"),
        (f'{SPARSE}followers = 0\n[sweep]\nweights = {{ design = "leader-share", shares = 0.5 }}', "needs a follower"),
        (f"{PAPER}[sweep]\nweights = [{{ f111 = 2 }}]", "sweep: weights: unknown objective 'f111'"),
        (f"{PAPER}[sweep]\nweights = {{ count = 2 }}", "weights: the key 'design' is missing"),
        (f"{PAPER}{SPARSE}[sweep]\nweights = {{ f11 = 2 }}", "weights: the instances differ in their objectives"),
        (f'{PAPER}weighting = "paper"', "entry 1: the key 'weighting' belongs to the whole experiment"),
        (f'{PAPER}[sweep]\nmethods = "shih"', "sweep: the key 'methods' belongs to the whole experiment"),
        (f"{PAPER}[parameters]\nbudget = [1, 2]", "parameters: they belong to one problem"),
        (f"{PAPER}[sweep.parameters]\nbudget = [1, 2]", "parameters: they belong to one problem"),
        ("instances = []", "instances: there are none"),
        (f"{PAPER}[output]\naudits = true", "output: unknown key 'audits'"),
        ('[leader]\ncontrols = ["x"]', "this is a problem file"),
    ],
)
def test_faults_name_the_file_and_the_entry(text, expected, tmp_path):
    with pytest.raises(fgpbench.InputError, match=f"^{re.escape(str(tmp_path / 'study.toml'))}: .*{expected}"):
        fgpbench.run(written(tmp_path / "study.toml", text), tmp_path / "out")
    assert not (tmp_path / "out").exists()


@pytest.mark.parametrize("method", ['"fgp-exact"', '{ name = "compensatory", exact = true }'])
def test_without_scip_exact_methods_fail_at_once(method, tmp_path, monkeypatch):
    monkeypatch.setattr(bilinear, "find_spec", lambda name: None)
    with pytest.raises(fgpbench.InputError, match=r'pip install "\.\[exact\]"'):
        loaded(tmp_path, f"methods = [{method}]\n{PAPER}")


@pytest.mark.parametrize("name", ["../../up", "/etc/x", "..", "a\\\\b: c"])
def test_a_name_cannot_leave_the_results_folder(name, tmp_path):
    folder = loaded(tmp_path, f'name = "{name}"\n{PAPER}').default_folder()
    assert folder.parts[0] == "results"
    assert re.fullmatch(r"results/\w[\w.-]*", folder.as_posix())


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_as_windows_saves_it(encoding, tmp_path):
    path = tmp_path / "study.toml"
    path.write_bytes(f'name = "étude"\nmethods = "shih"\n{PAPER}'.replace("\n", "\r\n").encode(encoding))
    assert (load_experiment(path).name, load_experiment(path).rows) == ("étude", 1)


@pytest.mark.parametrize(("room", "builds"), [(2**26, 1), (0, 2)])
def test_a_problem_made_for_the_plan_is_kept_while_there_is_room(tmp_path, monkeypatch, room, builds):
    generate = Mock(wraps=Generator.problem)
    monkeypatch.setattr(Generator, "problem", lambda *arguments: generate(*arguments))
    monkeypatch.setattr("fgpbench.study.tables.MOST_KEPT_BYTES", room)
    text = 'instances = [{ generator = "dense" }]\nsweep.weights = { design = "lattice", divisions = 3 }'
    (source,) = loaded(tmp_path, text).sources
    assert source.make().name == source.name
    assert generate.call_count == builds


HUGE_SWEEP = {"weights": {"design": "sobol", "count": 10**6}, "tolerances": {"start": 1, "stop": 2, "count": 10}}
SETTINGS = {"file": "plant.toml", "parameters": {"budget": {"start": 100, "stop": 200, "count": 10_000}}}


@pytest.mark.parametrize(
    ("experiment", "expected", "loads"),
    [
        ({"instances": SETTINGS, "sweep": HUGE_SWEEP}, "over 10,000,000,000 rows", 0),
        ({"instances": SETTINGS, "sweep": {"weights": {"design": "lattice", "divisions": 2000}}}, "rows, the limit", 1),
        ({"instances": [SETTINGS] * 101}, "1,010,000 instances, and the limit is 1,000,000", 0),
        ({"instances": [{"generator": name, "count": 600_000} for name in ("sparse", "dense")]}, "1,200,000 inst", 0),
        (
            {"instances": [SETTINGS] * 100, "methods": {"name": "compensatory", "gamma": [n / 10 for n in range(11)]}},
            "11,000,000 instances times methods",
            0,
        ),
    ],
)
def test_a_huge_plan_is_refused_before_its_instances_are_made(experiment, expected, loads, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    written(tmp_path / "plant.toml", PLANT)
    monkeypatch.setattr(sources, "Source", made := Mock(wraps=sources.Source))
    with pytest.raises(fgpbench.InputError, match=expected):
        load_experiment(experiment)
    assert made.call_count == loads
