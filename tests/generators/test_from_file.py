import numpy as np
import pytest

import fgpbench
from fgpbench import InputError, generate
from fgpbench.formats.constraints_file import read_constraints
from fgpbench.formats.problem_writer import write_problem
from fgpbench.lp import dinkelbach
from tests.generators.checks import assert_sound, extent, same_region
from tests.generators.regions import BOUNDED, REGIONS, UNBOUNDED, write_lp
from tests.support import NETLIB, needs_netlib


def assert_fits_the_scale(problem):
    """Each denominator about doubles across G, and each numerator changes sign."""
    for k in range(len(problem.objectives)):
        low, high = extent(problem, problem.denominators[k], problem.denominator_constants[k])
        assert high / low == pytest.approx(2, abs=0.07)
        low, high = extent(problem, problem.numerators[k], problem.numerator_constants[k])
        assert high / low == pytest.approx(-1, abs=0.25)


@pytest.mark.parametrize("name", BOUNDED)
def test_a_bounded_set_is_kept_as_it_is(name, region_files):
    problem = generate("from-file", file=region_files[name])
    source = read_constraints(region_files[name], False)
    assert same_region(problem.region, source.region) and problem.variables == tuple(source.variables)
    assert not any("unbounded" in note for note in problem.notes)
    assert_sound(problem)


@pytest.mark.parametrize("name", UNBOUNDED)
def test_an_unbounded_set_gets_a_box_and_a_note(name, region_files):
    problem = generate("from-file", file=region_files[name])
    source = read_constraints(region_files[name], False)
    for ours, theirs in [(problem.lower, source.region.lower), (problem.upper, source.region.upper)]:
        assert np.isfinite(ours).all() and ((ours == theirs) | np.isinf(theirs)).all()
    assert any("unbounded" in note for note in problem.notes)
    assert_sound(problem)


def test_the_box_reaches_ten_times_as_far_as_it_must(region_files):
    # a + 0.001 b <= -900 with a >= 0 needs b <= -900,000.
    problem = generate("from-file", file=region_files["downwards"])
    assert problem.lower[problem.variables.index("b")] == -2 - 9e6


@pytest.mark.parametrize("name", [name for name in REGIONS if name != "one-point"])
def test_objectives_vary_at_the_files_scale(name, region_files):
    assert_fits_the_scale(generate("from-file", file=region_files[name], leader_objectives=1, follower_objectives=1))


@pytest.mark.parametrize("name", REGIONS)
def test_a_solvers_last_digits_do_not_reach_the_instance(name, region_files, monkeypatch):
    exact = dinkelbach.affine_range
    hashes = set()
    for noise in (-1e-10, 1e-10):
        factors = np.array([1 + noise, 1 - noise])
        monkeypatch.setattr(
            dinkelbach, "affine_range", lambda *lp, factors=factors: tuple((factors * exact(*lp)).tolist())
        )
        hashes.add(generate("from-file", file=region_files[name], follower_objectives=1).content_hash())
    assert len(hashes) == 1


def test_unusable_files_are_refused(tmp_path, region_files):
    empty = write_lp(tmp_path, "empty", "r1: a + b <= 1\nr2: a + b >= 2")
    with pytest.raises(InputError, match=r"family from-file: .*empty\.lp: the constraints are infeasible"):
        generate("from-file", file=empty)
    with pytest.raises(InputError, match=r"absent\.mps"):
        generate("from-file", file=tmp_path / "absent.mps")
    with pytest.raises(InputError, match="at least 7 variables"):
        generate("from-file", file=region_files["packing"], followers=6)


def test_integers_need_relaxing(tmp_path):
    path = write_lp(tmp_path, "whole", REGIONS["packing"] + "\nGeneral\nb")
    with pytest.raises(InputError, match="relax_integers"):
        generate("from-file", file=path)
    relaxed = generate("from-file", file=str(path), relax_integers=True)
    assert relaxed.content_hash() == generate("from-file", file=write_lp(tmp_path, "packing")).content_hash()


@needs_netlib
class TestNetlib:
    @pytest.mark.parametrize("name", ["adlittle", "afiro", "blend", "boeing2", "capri", "israel", "kb2", "recipe"])
    def test_instances_are_sound_and_read_back(self, name, tmp_path):
        problem = generate("from-file", file=NETLIB / f"{name}.mps", leader_objectives=1, follower_objectives=1)
        assert_sound(problem)
        assert_fits_the_scale(problem)
        write_problem(problem, tmp_path / "problem.toml")
        assert fgpbench.load_problem(tmp_path / "problem.toml").content_hash() == problem.content_hash()

    def test_galenet_is_infeasible(self):
        with pytest.raises(InputError, match="infeasible"):
            generate("from-file", file=NETLIB / "galenet.mps")
