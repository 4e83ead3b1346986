"""The one problem of a run: its names, and the goals and limits at each setting of its parameters."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from fgpbench.model.arrays import Flags, Floats, Indices
from fgpbench.model.hierarchy import TOP_LEVEL
from fgpbench.report.analysis.plan import Plan
from fgpbench.report.notation import precise
from fgpbench.store.results import Results
from fgpbench.thresholds import ACCURACY

_RECORD_COLUMNS = ["instance", "goals", "limits", "weighting", "decision", "tolerances"]
_NAME_COLUMNS = [
    "objective_names",
    "variables",
    "decision_variables",
    "objective_levels",
    "level_names",
    "owner_levels",
    "decision_owners",
]


@dataclass(frozen=True, kw_only=True)
class Subject:
    name: str
    objectives: list[str]
    owners: list[str]  # the decision maker of each objective, with its level if there are more than two
    levels: Indices  # by objective
    variables: list[str]
    decision_owners: dict[str, str]  # by the name of each variable that has a decision goal, as in `owners`
    decisions: Floats  # by setting and by those variables: the decision, and its tolerances below and above
    parameters: dict[str, Floats]  # those that are swept, by setting. NaN where a setting leaves one to the file
    goals: Floats  # by setting and objective; NaN where a setting could not be prepared
    limits: Floats
    weightings: list[str]  # by setting

    @classmethod
    def of(cls, results: Results, plan: Plan) -> "Subject | None":
        """None unless the run has one problem, and the records that name the values in its rows."""
        if len(plan.instances) > 1 or not results.run_parts:
            return None
        table = results.instances()
        records = {record["instance"]: record for record in table.select(_RECORD_COLUMNS).to_pylist()}
        names = _shared_names(table.select(_NAME_COLUMNS).to_pylist())
        if names is None or any(chunk.instance not in records for chunk in results.chunks):
            return None
        in_order = [records.get(setting.name, {}) for setting in plan.settings]
        unknown = [np.nan] * len(names["objective_names"])
        levels = np.array(names["owner_levels"], np.int32)
        owners = names["level_names"]
        if levels.max() > 2:
            owners = [f"{name}, level {level}" for name, level in zip(owners, levels, strict=True)]
        decided = list(zip(names["decision_variables"] or [], names["decision_owners"] or [], strict=True))
        return cls(
            name=plan.instances[0].problem,
            objectives=names["objective_names"],
            owners=[owners[owner] for owner in names["objective_levels"]],
            levels=levels[names["objective_levels"]],
            variables=names["variables"],
            decision_owners={variable: owners[owner] for variable, owner in decided},
            decisions=np.array([_decision_goals(record, len(decided)) for record in in_order]),
            parameters=_swept_parameters(plan),
            goals=np.array([record.get("goals") or unknown for record in in_order], float),
            limits=np.array([record.get("limits") or unknown for record in in_order], float),
            weightings=[record.get("weighting") or "paper" for record in in_order],
        )

    @property
    def is_leaders(self) -> Flags:
        """By objective."""
        return np.asarray(self.levels == TOP_LEVEL)

    @property
    def is_decided(self) -> Flags:
        """By variable: whether it has a decision goal."""
        return np.array([variable in self.decision_owners for variable in self.variables])

    @property
    def shown_levels(self) -> range:
        """None of two, which the page calls the leader and the followers."""
        depth = int(self.levels.max())
        return range(TOP_LEVEL, depth + 1) if depth > 2 else range(0)

    @property
    def variable_labels(self) -> list[str]:
        """Of more than two levels, a variable with a decision goal has its owner beside it."""
        owners = self.decision_owners if self.shown_levels else {}
        return [f"{name} ({owners[name]})" if name in owners else name for name in self.variables]

    @property
    def slopes(self) -> Floats:
        """The membership that one unit of an objective is worth, by setting and objective. 0 for a constant one."""
        spans = np.nan_to_num(self.goals - self.limits)
        return np.asarray(np.divide(1, spans, out=np.zeros_like(spans), where=spans != 0))

    @property
    def goals_differ(self) -> bool:
        """Whether some membership means another thing at another setting."""
        prepared = ~np.isnan(self.goals).all(axis=1)
        goals = self.goals[prepared]
        limits = self.limits[prepared]
        shifts = np.maximum(np.abs(goals - goals[:1]), np.abs(limits - limits[:1]))
        return bool((shifts > ACCURACY * np.abs(goals - limits)).any())

    def setting_text(self, setting: int) -> str:
        stated = {name: values[setting] for name, values in self.parameters.items() if not np.isnan(values[setting])}
        return ", ".join(f"{name} = {precise(value)}" for name, value in stated.items()) or "the file's own values"


def _decision_goals(record: dict[str, Any], count: int) -> Floats:
    if not (record.get("decision") and record.get("tolerances")):
        return np.full((count, 3), np.nan)
    return np.column_stack([record["decision"], record["tolerances"]])


def _shared_names(records: list[dict[str, Any]]) -> dict[str, Any] | None:
    made = [record for record in records if record["objective_names"]]
    return made[0] if made and all(record == made[0] for record in made) else None


def _swept_parameters(plan: Plan) -> dict[str, Floats]:
    names = dict.fromkeys(name for setting in plan.settings for name in setting.parameters)
    values = {name: [setting.parameters.get(name) for setting in plan.settings] for name in names}
    return {name: np.array(own, float) for name, own in values.items() if any(value != own[0] for value in own)}
