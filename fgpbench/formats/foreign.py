"""Files of other programs that people take for a problem, and the way from each to a problem file."""

from pathlib import Path

MODEL_FILE_SUFFIXES = (".mps", ".lp", ".gz")  # of what `constraints_file` reads

_THEN_NAME_IT = 'then write a problem file that says constraints_file = "model.mps"'
_SPREADSHEET = (
    "a spreadsheet",
    "Type its rows as algebra in a problem file, or load its numbers in Python and give them to fgpbench.Problem",
)
# What each suffix holds, and what to do with it.
_FORMATS = {
    ".vlp": (
        "a vector linear program of Bensolve",
        "Type its rows and objectives as algebra in a problem file, or give its matrices to fgpbench.Problem",
    ),
    ".mod": (
        "an AMPL, MathProg or OPL model",
        f"Export it as MPS, as with glpsol --check -m model.mod --wfreemps model.mps; {_THEN_NAME_IT}",
    ),
    ".gms": ("a GAMS model", f"Export it as MPS with the solver CONVERT; {_THEN_NAME_IT}"),
    ".nl": ("a model compiled by AMPL or Pyomo", f"Export the model as MPS instead; {_THEN_NAME_IT}"),
    ".zpl": ("a ZIMPL model", f"Export it as MPS with zimpl -t mps; {_THEN_NAME_IT}"),
    **dict.fromkeys([".xlsx", ".xlsm", ".xls", ".ods", ".csv", ".tsv"], _SPREADSHEET),
}


def explain_format(path: Path) -> str | None:
    """Why a file of this name cannot be read, and what to do, if its suffix is another program's."""
    suffix = path.suffix.lower()
    if suffix not in _FORMATS:
        return None
    content, fix = _FORMATS[suffix]
    return f"a {suffix} file holds {content}, which fgpbench does not read. {fix}. `fgpbench init` writes an example"
