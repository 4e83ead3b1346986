"""The report of one solved problem: a page, and its tables, models and figures as files for a manuscript."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from pathlib import Path

from fgpbench.model.scenarios import AXES
from fgpbench.report.document import Block, Chart, Mathematics, Report, Section, Table
from fgpbench.report.manuscript import tables
from fgpbench.report.manuscript.algebra import Model
from fgpbench.report.manuscript.content import Content, Solution
from fgpbench.report.manuscript.steps import SOURCE, Step, first_steps, titles_of
from fgpbench.report.manuscript.typesetting import typeset
from fgpbench.report.notation import counted, joined, without_folders
from fgpbench.report.render.latex import escaped
from fgpbench.report.render.style import house_style
from fgpbench.report.solve_plot import answers_figure, memberships_figure
from fgpbench.report.writing import write_document

_MOST_REMARKS = 20
_MOST_VARIABLES = 20
_MOST_LETTERS = 110  # across a table. A wider one would scroll on a laptop
_WIDE_TABLES = ("best-points", "worst-points", "payoff")  # with a column for each objective
_FAULTS = {
    "beyond_limit": "An objective is worse than its limit",
    "pareto_gain": "With the decision goals set aside, another feasible solution dominates the one found",
}
_PREAMBLE = r"""\documentclass{article}
\usepackage[margin=25mm]{geometry}
\usepackage{amsmath,booktabs,graphicx}
\begin{document}
\sloppy"""


def write_manuscript(content: Content, directory: Path) -> Path:
    """Gives the path of the page."""
    with house_style():
        report = _report(content)
        return write_document(report, directory, {"index.tex": _latex_document(report).encode()})


def _report(content: Content) -> Report:
    problem = content.preparation.instance.problem
    steps = [*first_steps(content.preparation, content.shown_objectives, _MOST_VARIABLES), content.models]
    titles = titles_of(problem)
    findings, solution_blocks = _findings(content.solutions), _solution_blocks(content)
    if content.orders is not None:
        finding, orders = content.orders
        findings.insert(0, finding)
        solution_blocks.insert(0, orders)
    sections = [
        Section(
            "The problem", _blocks([Model("problem", "The objectives and the constraints.", content.statement), SOURCE])
        ),
        *(Section(title, _blocks(step)) for title, step in zip(titles, steps, strict=False)),
        Section(titles[-1], solution_blocks, findings),
        Section("Notes", _remarks(content.remarks)),
    ]
    return Report(
        title=problem.name,
        scope=_scope(content),
        warnings=[_warning(solution) for solution in content.solutions if not solution.is_feasible],
        sections=[section for section in sections if section.blocks],
    )


def _blocks(step: Step) -> list[Block]:
    blocks: list[Block] = []
    for block in step:
        if isinstance(block, Table) and block.name in _WIDE_TABLES:
            blocks += _in_parts(block)
        else:
            blocks.append(typeset(block) if isinstance(block, Model) else block)
    return blocks


def _in_parts(table: Table) -> list[Table]:
    """A wide table is continued in further ones, each with files of its own."""
    parts = table.split(_MOST_LETTERS)
    if len(parts) == 1:
        return parts
    return [
        replace(
            part,
            name=table.name if number == 1 else f"{table.name}-{number}",
            caption=f"{table.caption} Part {number} of {len(parts)}.",
            folded=table.folded and f"{table.folded}, part {number}",
            whole=table.whole or table,
        )
        for number, part in enumerate(parts, 1)
    ]


def _scope(content: Content) -> str:
    problem = content.preparation.instance.problem
    sizes = [
        counted(len(problem.variables), "variable"),
        counted(len(problem.constraints), "constraint"),
        counted(len(problem.objectives), "objective"),
        counted(problem.follower_count, "follower"),
    ]
    if problem.hierarchy.depth > 2:
        sizes.append(counted(problem.hierarchy.depth, "level"))
    scenario = content.preparation.scenario
    axes = [f"{axis.noun} {getattr(scenario, axis.name):g}" for axis in AXES]
    conditions = [f'the weighting "{problem.weighting}"', *axes, *content.settings]
    return f"{joined(sizes)}. Solved with {joined(conditions)}."


def _warning(solution: Solution) -> str:
    if solution.x is None:
        return f"{solution.title} has no solution: its status is {solution.status}. The notes say why."
    return f"{solution.title} is infeasible, so its scores are no fair rival to the others. The notes say why."


def _remarks(remarks: Sequence[str]) -> list[Block]:
    shown: list[Block] = [without_folders(remark).removesuffix(".") + "." for remark in remarks[:_MOST_REMARKS]]
    if len(remarks) > _MOST_REMARKS:
        shown.append(f"--json gives {len(remarks) - _MOST_REMARKS:,} more.")
    return shown


def _solution_blocks(content: Content) -> list[Block]:
    instance = content.preparation.instance
    found = [solution for solution in content.solutions if solution.x is not None]
    checks = tables.checks_table(content.solutions)
    if not found:
        return [checks]
    points = [(solution.title, "", solution.x) for solution in found]
    return [
        *_in_parts(tables.comparison_table(content)),
        tables.scores_table(found),
        *([tables.levels_table(found)] if found[0].level_memberships else []),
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
    rivals = [solution for solution in solutions if solution.is_feasible]
    findings = []
    if len(rivals) > 1:
        findings.append(_best(rivals, "distance", min, "The least distance from the ideal"))
        findings.append(_best(rivals, "mu_min", max, "The highest least membership"))
    for key, fault in _FAULTS.items():
        if titles := [solution.title for solution in rivals if solution.scores[key]]:
            findings.append(f"{fault} for {joined(titles)}.")
    if titles := [solution.title for solution in rivals if solution.is_tied]:
        findings.append(f"There are alternative optima for {joined(titles)}, so another solver may give another.")
    return findings


def _best(rivals: Sequence[Solution], key: str, best_of: Callable[[list[float]], float], subject: str) -> str:
    """Solutions that print alike share the place."""
    best = tables.membership(best_of([solution.scores[key] for solution in rivals]))
    titles = [solution.title for solution in rivals if tables.membership(solution.scores[key]) == best]
    return f"{subject} is {best}, for {'every feasible solution' if len(titles) == len(rivals) else joined(titles)}."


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
