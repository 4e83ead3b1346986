"""The commands that give a stored row again. A report is published, so their paths are relative."""

import re
import shlex
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from fgpbench.algebra.tokens import spelling
from fgpbench.model.options import value_text
from fgpbench.model.scenarios import AXES
from fgpbench.report.analysis.definitions import LEXICOGRAPHIC
from fgpbench.report.analysis.plan import Plan, ReportedMethod
from fgpbench.report.one_problem.configurations import Configurations
from fgpbench.report.one_problem.subject import Subject
from fgpbench.report.orders import order_text
from fgpbench.store.files import portable_path, stored_path
from fgpbench.store.manifest import PlannedInstance
from fgpbench.store.results import Results

AXIS_FLAGS = ["--" + axis.name.replace("_", "-") for axis in AXES]

_GENERATED_FILE = "generated.toml"
_LONGEST_POINT = 7500  # letters: cmd.exe takes a line of 8,191
_LONGEST_NUMBER = 24
_PLAIN = re.compile(r"[\w./,=:+-]+", re.ASCII)
_ACTIVE_IN_DOUBLE_QUOTES = re.compile(r'["$`\\!]')


@dataclass(frozen=True, kw_only=True)
class Commands:
    """A command is its setting's part, then its method's, then the weights and the axes."""

    of_settings: list[str | None]  # None where no file holds the problem
    of_methods: list[str | None]  # None for a method that was a Python object
    advice: str  # on where to run them
    # `solve` may give an alternative optimum, so `score` takes the stored solution: its setting's part, then x.
    scorings: list[str | None]
    around_values: list[str] | None  # the text before each variable's value, and after the last. None if too long

    @classmethod
    def of(cls, results: Results, plan: Plan, subject: Subject) -> "Commands":
        paths = _Paths.of(results.folder, plan)
        time_limit = results.manifest.experiment.time_limit
        of_methods = [
            None if method.entry.is_object else _method_part(method, paths, time_limit) for method in plan.methods
        ]
        has_own_files = any(method.entry.file for method in plan.methods)
        settings = list(zip(plan.settings, subject.weightings, strict=True))
        if paths.problem_file is not None:
            advice = (
                f"Run it in the folder that holds {paths.problem_file.name}, with that file as it was for this run."
            )
        elif plan.settings[0].family == "catalog" and plan.settings[0].source and not has_own_files:
            advice = "Run it in any folder."
        else:
            advice = "Run it in the folder of the results."
        return cls(
            of_settings=[_setting_part("solve", setting, weighting, paths) for setting, weighting in settings],
            of_methods=of_methods,
            advice=advice,
            scorings=[_setting_part("score", setting, weighting, paths) for setting, weighting in settings],
            around_values=_around_values(subject.variables),
        )

    def giving(self, configurations: Configurations, configuration: int) -> str | None:
        setting = self.of_settings[configurations.settings[configuration]]
        method = self.of_methods[configurations.methods[configuration]]
        if setting is None or method is None:
            return None
        words = [setting, method]
        weights = configurations.weights[configuration]
        if (np.nan_to_num(weights, nan=1) != 1).any():
            words += ["--weights", ",".join(map(value_text, weights.tolist()))]
        for flag, axis, value in zip(AXIS_FLAGS, AXES, configurations.axes[configuration].tolist(), strict=True):
            if not np.isnan(value) and value != axis.default:
                words += [flag, value_text(value)]
        return " ".join(words)


@dataclass(frozen=True)
class _Paths:
    """Commands run beside the user's problem file, or in the result folder where that file is not to be found."""

    folder: Path
    problem_file: Path | None

    @classmethod
    def of(cls, folder: Path, plan: Plan) -> "_Paths":
        first = plan.settings[0]
        is_one_file = first.family == "file" and all(setting.source == first.source for setting in plan.settings)
        file = stored_path(first.source, folder) if is_one_file and first.source else None
        return cls(folder, file if file is not None and file.is_file() else None)

    def typed(self, stored: str) -> str:
        """As the command needs it, from a path in the manifest."""
        start = self.folder if self.problem_file is None else self.problem_file.parent
        path = portable_path(stored_path(stored, self.folder), start)
        return f"./{path}" if path.startswith("-") else path


def _setting_part(verb: str, setting: PlannedInstance, weighting: str, paths: _Paths) -> str | None:
    before = ""
    values = [word for name, value in setting.parameters.items() for word in ("--set", f"{name}={value_text(value)}")]
    copy = f"problems/{setting.fingerprint}.toml"  # it has this setting's values in it
    if setting.seed is not None:
        if setting.family_is_object:
            return None
        before = _generation(setting, paths) + "\n"
        words = [_GENERATED_FILE]
    elif setting.source and setting.family == "catalog":
        words = [setting.source, *values]
    elif setting.source and paths.problem_file is not None:
        words = [paths.typed(setting.source), *values]
    elif (paths.folder / copy).is_file():
        words = [copy]
    else:
        return None
    if weighting != "paper":
        words += ["--weighting", weighting]
    return before + _line(["fgpbench", verb, *words])


def _around_values(variables: list[str]) -> list[str] | None:
    gap = "\0"  # no command can hold it
    point = "--at " + _quoted("plan: " + ",".join(f"{spelling(name)}={gap}" for name in variables))
    pieces = point.split(gap)
    fits = len(point) + _LONGEST_NUMBER * len(variables) <= _LONGEST_POINT
    return pieces if fits and len(pieces) == len(variables) + 1 else None


def _generation(setting: PlannedInstance, paths: _Paths) -> str:
    family = paths.typed(setting.family_file) if setting.family_file else setting.family
    options = {key: value_text(value) for key, value in setting.parameters.items()}
    options |= {key: paths.typed(path) for key, path in setting.files.items()}
    words = ["fgpbench", "generate", family, "--seed", str(setting.seed), "--out", _GENERATED_FILE]
    return _line(words + _option_words(options))


def _method_part(method: ReportedMethod, paths: _Paths, time_limit: float | None) -> str:
    file, options = method.entry.file, method.stated_options
    if method.name == LEXICOGRAPHIC and isinstance(order := method.entry.settings.get("order"), list | tuple):
        options["order"] = order_text(order)  # the stored text has no quotes around a name such as output[1]
    words = ["--method", paths.typed(file) if file else method.name, *_option_words(options)]
    if time_limit is not None:
        words += ["--time-limit", value_text(time_limit)]
    return _line(words)


def _option_words(options: dict[str, str]) -> list[str]:
    return [word for key, text in options.items() for word in ("--option", f"{key}={text}")]


def _line(words: list[str]) -> str:
    return " ".join(map(_quoted, words))


def _quoted(word: str) -> str:
    """Double quotes serve in cmd.exe, PowerShell and POSIX shells alike, so they are used where they are enough."""
    if _PLAIN.fullmatch(word):
        return word
    return shlex.quote(word) if _ACTIVE_IN_DOUBLE_QUOTES.search(word) else f'"{word}"'
