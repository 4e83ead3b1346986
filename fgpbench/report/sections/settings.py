"""What was run and on what, from the manifest alone."""

from collections import Counter
from typing import Any

from fgpbench.model.options import value_text
from fgpbench.model.scenarios import TOLERANCE
from fgpbench.report.analysis.plan import Plan
from fgpbench.report.document import Column, Section, Table
from fgpbench.report.notation import count, counted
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
        "Weights": _stated(experiment.weights),
        "Tolerance scales": _stated(experiment.axes[TOLERANCE.key]),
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
        [method.label, (plan.rows[:, method.index] > 0).sum(), ", ".join(method.uses) or "neither", _stated(settings)]
        for method, settings in zip(plan.methods, (entry.settings for entry in experiment.methods), strict=True)
    ]
    columns = [Column("Method"), Column("Instances", count), Column("Swept over"), Column("Options", prose=True)]
    listed = [Column("Setting"), Column("Value", prose=True)]
    return Section(
        "Settings and limits",
        [
            Table(
                name="settings",
                caption="The experiment, and the machine that ran it.",
                columns=listed,
                rows=list(facts.items()),
            ),
            Table(name="methods", caption="The methods, with every option written out.", columns=columns, rows=methods),
            limits,
        ],
    )


def _stated(value: Any) -> str:
    if isinstance(value, dict):
        return ", ".join(f"{key} = {_stated(entry)}" for key, entry in value.items() if entry is not None)
    text = f"[{', '.join(map(_stated, value))}]" if isinstance(value, list) else value_text(value)
    return text if len(text) <= _LONGEST_VALUE else text[:_LONGEST_VALUE] + "..."
