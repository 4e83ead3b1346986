"""Runs that would be over before workers had loaded, or that are not worth a wait for the compiler."""

from fgpbench.errors import FgpbenchError
from fgpbench.solving.sizes import Shape, is_tiny, preparation_seconds, row_seconds
from fgpbench.study.experiment import Experiment

_WORKERS_SECONDS = 3.5  # of work as it is guessed, from which two workers save the time that they take to load
_JOB_SECONDS = 0.003  # for a method on an instance, however few its scenarios
_MOST_INTERPRETED_ROWS = 24


def repays_workers(experiment: Experiment) -> bool:
    """A user's code always runs on workers, where a crash in it costs only its own rows."""
    seconds = _JOB_SECONDS * len(experiment.jobs)
    if seconds > _WORKERS_SECONDS or _has_own_code(experiment):
        return True
    shapes: dict[str, Shape] = {}
    prepared: set[str] = set()
    for job in experiment.jobs:
        source = job.source
        point = f"{source.family} {source.parameters}" if source.generator else source.name  # whatever the seed
        if point not in shapes:  # one instance speaks for the rest, which the run would only make again
            try:
                shapes[point] = Shape.of(job.source.make())
            except FgpbenchError:  # its rows only say so
                continue
        if job.source.name not in prepared:
            prepared.add(job.source.name)
            seconds += preparation_seconds(shapes[point])
        seconds += job.rows * row_seconds(shapes[point], job.variant, experiment.settings)
        if seconds > _WORKERS_SECONDS:
            return True
    return False


def is_quicker_uncompiled(experiment: Experiment) -> bool:
    """A few scenarios of one-LP methods on one tiny problem, as for `solve`."""
    if experiment.rows > _MOST_INTERPRETED_ROWS or len(experiment.sources) > 1:
        return False
    problem = experiment.sources[0].problem
    are_one_lp = all(variant.method.goal_program and not variant.polish for variant in experiment.variants)
    return problem is not None and is_tiny(problem) and are_one_lp and not _has_own_code(experiment)


def _has_own_code(experiment: Experiment) -> bool:
    has_own_family = any(source.generator and source.generator.code for source in experiment.sources)
    return has_own_family or not all(variant.method.is_built_in for variant in experiment.variants)
