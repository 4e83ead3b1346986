"""What the local pool and the cluster's share: a task that fails is tried once more, item by item."""

from dataclasses import replace

from fgpbench.algorithms.scenario_loop import failure
from fgpbench.study.tasks import Task, TaskResult

DIED_TWICE = "its worker died twice: it crashed, was killed, or ran out of memory"


def attempt(task: Task) -> TaskResult | str:
    """The result, or why there is none."""
    try:
        return task.run()
    except Exception as error:
        return failure(error)[1]


def item_by_item(task: Task) -> list[Task]:
    return [replace(task, items=[item]) for item in task.items]  # type: ignore[arg-type]
