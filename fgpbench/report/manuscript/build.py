"""The report of one solved problem: a page, and its tables, models and figures as files for a manuscript."""

from collections.abc import Callable, Sequence
from pathlib import Path

from fgpbench.model.scenarios import AXES
from fgpbench.report.document import Block, Chart, Mathematics, Report, Section, Table
from fgpbench.report.manuscript import tables
from fgpbench.report.manuscript.content import Content, Solution
from fgpbench.report.manuscript.typesetting import typeset
from fgpbench.report.notation import counted, joined, without_folders
from fgpbench.report.render.latex import escaped
from fgpbench.report.render.style import house_style
from fgpbench.report.solve_plot import answers_figure, memberships_figure
from fgpbench.report.writing import write_document

_MOST_REMARKS = 20
_FAULTS = {
    "beyond_limit": "An objective is past its limit",
    "pareto_gain": "With the decision goals set aside, another point of G dominates the solution",
}
_NOTATION = (
    "In a goal row, D\N{MINUS SIGN} is the shortfall from the goal and D+ the excess over it. eL and eR are the moves "
    "of a variable below and above the leader's decision. The command fgpbench export writes any of these models with "
    "no term left out."
)
_PREAMBLE = r"""\documentclass{article}
\usepackage[margin=25mm]{geometry}
\usepackage{amsmath,booktabs,graphicx}
\begin{document}"""


def write_manuscript(content: Content, directory: Path) -> Path:
    """Gives the path of the page."""
    with house_style():
        report = _report(content)
        return write_document(report, directory, {"index.tex": _latex_document(report).encode()})


def _report(content: Content) -> Report:
    problem = content.preparation.instance.problem
    statement = typeset("problem", "The objectives of each decision maker, and the feasible set G.", content.statement)
    goals: list[Block] = [tables.goals_table(content)]
    if len(problem.decision_variables):
        goals += tables.decision_tables(content)
    sections = [
        Section("Best, worst and payoff", [*tables.extremes_tables(content), *tables.payoff_tables(content)]),
        Section("Goals and tolerances", goals),
        Section("The solutions", _solution_blocks(content), _findings(content.solutions)),
        Section("Notes", _remarks(content.remarks)),
        Section("The problem", [statement]),
        Section("The goal models", _models(content.solutions)),
    ]
    return Report(
        title=problem.name,
        scope=_scope(content),
        warnings=[_warning(solution) for solution in content.solutions if not solution.is_in_region],
        sections=[section for section in sections if section.blocks],
    )


def _scope(content: Content) -> str:
    problem = content.preparation.instance.problem
    sizes = [
        counted(len(problem.variables), "variable"),
        counted(len(problem.constraints), "constraint"),
        counted(len(problem.objectives), "objective"),
        counted(problem.follower_count, "follower"),
    ]
    scenario = content.preparation.scenario
    axes = [f"{axis.noun} {getattr(scenario, axis.name):g}" for axis in AXES]
    return f"{joined(sizes)}. Solved with {joined([f'the {problem.weighting} weighting', *axes, *content.settings])}."


def _warning(solution: Solution) -> str:
    if solution.x is None:
        return f"{solution.title} has no solution: its status is {solution.status}. The notes say why."
    return f"{solution.title} is not in G, so its scores are no fair rival to the others. The notes say what it breaks."


def _remarks(remarks: Sequence[str]) -> list[Block]:
    shown: list[Block] = [without_folders(remark).removesuffix(".") + "." for remark in remarks[:_MOST_REMARKS]]
    if len(remarks) > _MOST_REMARKS:
        shown.append(f"--json gives {len(remarks) - _MOST_REMARKS:,} more.")
    return shown


def _models(solutions: Sequence[Solution]) -> list[Block]:
    """The files are numbered as the methods were given, since a title is the user's text."""
    models = [
        typeset(f"model-{number}", f"The linear program of {solution.title}, whose optimum is its z.", solution.model)
        for number, solution in enumerate(solutions, 1)
        if solution.model is not None
    ]
    others = [solution.title for solution in solutions if solution.method and solution.model is None]
    blocks: list[Block] = [_NOTATION, *models] if models else []
    if others:
        blocks.append(f"There is no single linear program to show for {joined(others)}: --explain gives the formula.")
    return blocks


def _solution_blocks(content: Content) -> list[Block]:
    instance = content.preparation.instance
    found = [solution for solution in content.solutions if solution.x is not None]
    checks = tables.checks_table(content.solutions)
    if not found:
        return [checks]
    points = [(solution.title, "", solution.x) for solution in found]
    return [
        *tables.comparison_tables(content),
        tables.scores_table(found),
        checks,
        Chart(
            "memberships", "The membership of each objective, in each solution.", memberships_figure(instance, points)
        ),
        Chart(
            "solutions",
            "Where the solutions lie on the membership functions.",
            answers_figure(instance, points, content.preparation.scenario.tolerance),
        ),
    ]


def _findings(solutions: Sequence[Solution]) -> list[str]:
    rivals = [solution for solution in solutions if solution.is_in_region]
    findings = []
    if len(rivals) > 1:
        findings.append(_leaders(rivals, "distance", min, "The least distance from the ideal"))
        findings.append(_leaders(rivals, "mu_min", max, "The highest least membership"))
    for key, fault in _FAULTS.items():
        if titles := [solution.title for solution in rivals if solution.scores[key]]:
            findings.append(f"{fault} for {joined(titles)}.")
    if titles := [solution.title for solution in rivals if solution.is_tied]:
        findings.append(f"The optimum is tied for {joined(titles)}, so another solver may give another point.")
    return findings


def _leaders(rivals: Sequence[Solution], key: str, best_of: Callable[[list[float]], float], subject: str) -> str:
    """Solutions that print alike share the place."""
    best = tables.membership(best_of([solution.scores[key] for solution in rivals]))
    titles = [solution.title for solution in rivals if tables.membership(solution.scores[key]) == best]
    return f"{subject} is {best}, for {'every solution in G' if len(titles) == len(rivals) else joined(titles)}."


def _latex_document(report: Report) -> str:
    """It reads every other file, so that it shows how to use them."""
    lines = [_PREAMBLE, rf"\section*{{{escaped(report.title)}}}", escaped(report.scope)]
    lines += [rf"\textbf{{{escaped(warning)}}}" for warning in report.warnings]
    for section in report.sections:
        lines.append(rf"\subsection*{{{escaped(section.title)}}}")
        lines += map(escaped, section.findings)
        lines += map(_latex_block, section.blocks)
        if any(isinstance(block, Table) for block in section.blocks):
            lines.append(r"\clearpage")  # which keeps floats in their section
    return "\n\n".join([*lines, "\\end{document}\n"])


def _latex_block(block: Block) -> str:
    if isinstance(block, Table):
        return rf"\input{{tables/{block.name}}}"
    if isinstance(block, Mathematics):
        return f"{escaped(block.caption)}\n\\input{{tables/{block.name}}}"
    if isinstance(block, Chart):
        size = r"width=\linewidth,height=0.85\textheight,keepaspectratio"
        picture = rf"\includegraphics[{size}]{{figures/{block.name}.pdf}}"
        return "\n".join(
            [r"\begin{figure}[htbp]\centering", picture, rf"\caption{{{escaped(block.caption)}}}", r"\end{figure}"]
        )
    return escaped(str(block))
