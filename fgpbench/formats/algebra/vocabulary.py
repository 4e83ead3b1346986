"""The names that a file's expressions use, and where, so that later checks can point at the place."""

from dataclasses import dataclass

from fgpbench.errors import InputError
from fgpbench.formats.algebra.formula import Formula
from fgpbench.formats.algebra.terms import Affine


@dataclass(slots=True)
class Mention:
    """The first place where a name stands."""

    formula: Formula
    position: int
    elsewhere: bool = False  # another entry has it too

    def error(self, cause: str) -> InputError:
        return self.formula.error(self.position, cause)


class Vocabulary:
    """Numbers the names as they come. Which of them are variables is known only when the whole file is read."""

    def __init__(self, imported: tuple[str, ...] = (), objective: Affine | None = None) -> None:
        self.imported = imported  # the variables of the constraints file
        self.objective = objective  # what the word `objective` stands for
        self.numbers = {name: number for number, name in enumerate(imported)}
        self.mentions: dict[str, Mention] = {}
        self.exponents: dict[str, Mention] = {}  # names that a number may hide, as 2e1 hides e1

    def number(self, name: str, formula: Formula, position: int) -> int:
        mention = self.mentions.get(name)
        if mention is None:
            self.mentions[name] = Mention(formula, position)
            return self.numbers.setdefault(name, len(self.numbers))
        if mention.formula is not formula:
            mention.elsewhere = True
        return self.numbers[name]
