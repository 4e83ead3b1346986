"""The names that a file's expressions use, and where, so that later checks can point at the place."""

from collections.abc import Container
from dataclasses import dataclass

from fgpbench.algebra.formula import Formula
from fgpbench.algebra.parameters import Parameters
from fgpbench.algebra.terms import Affine
from fgpbench.algebra.tokens import name_of, tokens
from fgpbench.errors import InputError


@dataclass(slots=True)
class Mention:
    """The first place where a name stands."""

    formula: Formula
    position: int
    elsewhere: bool = False  # another entry has it too

    @property
    def is_quoted(self) -> bool:
        return self.formula.text[self.position] == "`"

    def error(self, cause: str) -> InputError:
        return self.formula.error(self.position, cause)


class Vocabulary:
    """Numbers the names as they come. Which of them are variables is known only when the whole file is read."""

    def __init__(
        self, imported: tuple[str, ...] = (), objective: Affine | None = None, parameters: Parameters | None = None
    ) -> None:
        self.imported = imported  # the variables of the constraints file
        self.objective = objective  # what the word `objective` stands for
        self.parameters = parameters or Parameters()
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

    def refuse_hidden_names(self, variables: Container[str]) -> None:
        """Refuse what has a second reading, now that the variables are known: 2e1 as 2 e1, or a[x] as a * x."""
        parameters = self.parameters.values
        for name, mention in self.exponents.items():
            if name in variables or name in parameters:
                kind = "parameter" if name in parameters else "variable"
                raise mention.error(
                    f"ambiguous: a number with an exponent, or a multiple of the {kind} {name}? "
                    f"Put a space or * before {name}, or write the number with no exponent"
                )
        for name, mention in self.mentions.items():
            stem, _, index = name.partition("[")
            if stem not in parameters or "," in index or mention.is_quoted:
                continue
            words = [name_of(word) for kind, word, _ in tokens(index) if kind == "name"]
            if any(word in variables or word in parameters for word in words):
                raise mention.error(
                    f"ambiguous: one indexed name, or a multiple of the parameter {stem}? "
                    f"Put * after {stem}, or put the name in backquotes"
                )
