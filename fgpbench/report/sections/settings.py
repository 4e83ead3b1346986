"""What was run and on what, from the manifest alone."""

from collections import Counter, defaultdict
from typing import Any

from fgpbench.model.options import value_text
from fgpbench.model.scenarios import AXES
from fgpbench.report.analysis.aggregates import INSTANCES, METHOD
from fgpbench.report.analysis.plan import Plan
from fgpbench.report.document import Column, Section, Table
from fgpbench.report.notation import counted
from fgpbench.report.render.style import method_label
from fgpbench.store.manifest import Manifest

_LONGEST_VALUE = 300


def settings_section(manifest: Manifest, plan: Plan, limits: str) -> Section:
    experiment = manifest.experiment
    machine = manifest.machine
    families = Counter(entry.family for entry in plan.instances)
    hardware = [machine.processor, counted(machine.usable_cores, "usable core")]
    hardware += [f"{machine.memory_bytes / 2**30:.1f} GiB", machine.system]
    stated = experiment.settings()
    options = {key: stated[key] for key in ("seed", "audit", "solutions", "engine", "time_limit")}
    facts = {
        "Instances": ", ".join(f"{family}: {number:,}" for family, number in families.items()),
        **_parameters(plan),
        "Weighting": _weightings(plan),
        "Weights": "; then ".join(map(_stated, experiment.designs)),
        **{f"{axis.noun.capitalize()}s": _stated(experiment.axes[axis.key]) for axis in AXES},
        "Options": _stated(options),
        "Started": manifest.started,
        "Machine": ", ".join(filter(None, hardware)),
        "Software": ", ".join(f"{package} {version}" for package, version in manifest.versions.items()),
    }
    if manifest.attempts:
        facts["Wall time"] = "; ".join(
            f"{attempt.wall_seconds:,.1f} s on {counted(attempt.jobs, 'worker')}" for attempt in manifest.attempts
        )
    methods = [
        {
            METHOD: method.label,
            Column("Label of"): method.name if method.label != method_label(method.name, method.options) else None,
            INSTANCES: (plan.rows[:, method.index] > 0).sum(),
            Column("Swept over", prose=True): ", ".join(method.uses) or "nothing",
            Column("Options", prose=True): _stated(method.entry.settings),
        }
        for method in plan.methods
    ]
    listed = [{Column("Setting"): name, Column("Value", prose=True): value} for name, value in facts.items()]
    tables = [
        Table.of("settings", "The experiment, and the machine that ran it.", listed),
        Table.of("methods", "The methods, with every option written out.", methods),
    ]
    return Section("Settings and limitations", [*tables, limits])


def _parameters(plan: Plan) -> dict[str, str]:
    """The values that the experiment gave to each problem's parameters."""
    problems: dict[str, dict[str, dict[float, None]]] = defaultdict(lambda: defaultdict(dict))
    for setting in plan.settings:
        if setting.seed is None:  # or they are a family's options
            for name, value in setting.parameters.items():
                problems[setting.problem][name][value] = None
    return {
        f"Parameters of {problem}": _stated({name: list(values) for name, values in parameters.items()})
        for problem, parameters in problems.items()
    }


def _weightings(plan: Plan) -> str:
    numbers = Counter(entry.weighting for entry in plan.instances)
    if len(numbers) == 1:
        return next(iter(numbers))
    return ", ".join(f"{weighting} on {counted(number, 'instance')}" for weighting, number in numbers.items())


def _stated(value: Any) -> str:
    if isinstance(value, dict):
        return ", ".join(f"{key} = {_stated(entry)}" for key, entry in value.items() if entry is not None)
    text = f"[{', '.join(map(_stated, value))}]" if isinstance(value, list) else value_text(value)
    return text if len(text) <= _LONGEST_VALUE else text[:_LONGEST_VALUE] + "..."
