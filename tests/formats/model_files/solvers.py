"""The optimum of an MPS or LP file, as three solvers find it with their own readers."""

import subprocess

import highspy
import pulp
import swiglpk as glpk


def highs_model(path):
    highs = highspy.Highs()
    highs.silent()
    assert highs.readModel(str(path)) == highspy.HighsStatus.kOk
    return highs


def highs_optimum(path):
    highs = highs_model(path)
    highs.run()
    assert highs.getModelStatus() == highspy.HighsModelStatus.kOptimal
    return highs.getObjectiveValue()


def cbc_optimum(path):
    solution = path.with_suffix(".solution")
    solution.unlink(missing_ok=True)
    command = [pulp.PULP_CBC_CMD.pulp_cbc_path, path, "-solve", "-solution", solution]
    log = subprocess.run(command, capture_output=True, text=True, check=True, timeout=120).stdout
    assert "###" not in log, log  # its mark for a name that it replaces
    verdict = solution.read_text().splitlines()[0]
    assert verdict.startswith("Optimal"), verdict
    return float(verdict.split()[-1])


def glpk_optimum(path):
    glpk.glp_term_out(glpk.GLP_OFF)
    model = glpk.glp_create_prob()
    try:
        if path.suffix == ".lp":
            assert glpk.glp_read_lp(model, None, str(path)) == 0
        else:
            assert glpk.glp_read_mps(model, glpk.GLP_MPS_FILE, None, str(path)) == 0
        glpk.glp_simplex(model, None)
        assert glpk.glp_get_status(model) == glpk.GLP_OPT
        return glpk.glp_get_obj_val(model)
    finally:
        glpk.glp_delete_prob(model)


def optima(path):
    return [highs_optimum(path), cbc_optimum(path), glpk_optimum(path)]
