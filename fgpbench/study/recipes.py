"""Makes a folder's problems and methods again, from its manifest.

A manifest may come from anybody. So a name in it is only ever looked up among the installed methods and families, and
a Python file that it names is executed only on request.
"""

from fgpbench.errors import FgpbenchError, InputError
from fgpbench.formats.problem_file import load_problem
from fgpbench.model.problem import Problem
from fgpbench.model.weighting import checked_weighting
from fgpbench.plugins.families import Generator
from fgpbench.plugins.own_file import OwnFile
from fgpbench.solving.variants import Variant
from fgpbench.store.contents import Results
from fgpbench.store.files import stored_path
from fgpbench.store.parts import JobKey
from fgpbench.study.sources import weighted


class Recipes:
    """Its `notes` and `faults` say which of the user's methods and families it cannot give."""

    def __init__(self, results: Results, run_code: bool) -> None:
        self.notes: list[str] = []
        self.faults: list[str] = []
        self._results = results
        self._run_code = run_code
        experiment = results.manifest.experiment
        self._methods = {method.key: method for method in experiment.methods}
        self._instances = {instance.name: instance for instance in experiment.instances}
        methods = {each.name: (each.file, each.digest) for each in experiment.methods if each.file or each.is_object}
        families = {
            each.family: (each.family_file, each.family_digest)
            for each in experiment.instances
            if each.family_file or each.family_is_object
        }
        # None where the code is not to be had.
        self._own_methods = {name: self._file("method", name, *stored) for name, stored in methods.items()}
        self._own_families = {name: self._file("family", name, *stored) for name, stored in families.items()}

    def has(self, job: JobKey) -> bool:
        name, method, options = job
        if name not in self._instances or (method, options) not in self._methods:
            return False
        instance = self._instances[name]
        has_family = instance.seed is None or self._own_families.get(instance.family, True)
        return bool(has_family and self._own_methods.get(method, True))

    def variant(self, method: str, options: str) -> Variant:
        file = self._own_methods.get(method)
        plain = Variant.of(file.path) if file else Variant(method, {})
        return plain.with_settings(self._methods[method, options].settings)

    def problem(self, name: str) -> Problem:
        entry = self._instances[name]
        folder = self._results.folder
        if entry.seed is None:
            problem = load_problem(folder / "problems" / f"{entry.fingerprint}.toml")
        else:
            file = self._own_families.get(entry.family)
            generator = Generator.of(file.path) if file else Generator(name=entry.family)
            files = {key: stored_path(path, folder) for key, path in entry.files.items()}
            made = generator.problem(entry.seed, entry.parameters | files)
            problem = weighted(made, checked_weighting(entry.weighting))
        if problem.content_hash() != self._results.content_hashes.get(name, problem.content_hash()):
            raise FgpbenchError("it is no longer the problem that was stored: its content hash differs")
        problem.name = name
        return problem

    def _file(self, kind: str, name: str, stored: str | None, digest: str | None) -> OwnFile | None:
        """Read, and not yet executed."""
        unsolved = f"the rows of the {kind} {name} were counted, but not solved again"
        if stored is None:
            self.notes.append(f"{unsolved}: it was a Python object, which the folder does not hold")
            return None
        path = stored_path(stored, self._results.folder)
        shown = path.parent.resolve() / path.name
        if not self._run_code:
            self.notes.append(f"{unsolved}. Pass --run-code to execute {shown}, if you trust it")
            return None
        try:
            file = OwnFile.read(path, kind.upper())
        except InputError as error:
            self.faults.append(f"{unsolved}: {error}")
            return None
        if file.digest != digest:
            self.faults.append(f"{unsolved}: {shown} has changed since. Run the experiment again")
            return None
        return file
