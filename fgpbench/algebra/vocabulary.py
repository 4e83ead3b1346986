"""The names that a file's expressions use, and where, so that later checks can point at the place."""

from collections.abc import Callable, Collection, Container, Iterable
from dataclasses import dataclass, field
from typing import Any, TypeVar, cast

from fgpbench.algebra import syntax_errors
from fgpbench.algebra.formula import Formula
from fgpbench.algebra.parser import is_algebra
from fgpbench.algebra.terms import Affine
from fgpbench.algebra.tokens import is_plain, names_in
from fgpbench.algebra.tree import Multiples
from fgpbench.errors import InputError

_Tree = TypeVar("_Tree")


@dataclass(slots=True)
class Parameters:
    """The value in force of each of a file's parameters, and which of them the file has used so far."""

    values: dict[str, float] = field(default_factory=dict)
    used: set[str] = field(default_factory=set)
    trees: dict[Any, Any] | None = None  # shared by the settings of one file. None keeps no tree

    def use(self, name: str) -> float:
        self.used.add(name)
        return self.values[name]

    def tree(self, parse: Callable[[Formula, Container[str]], _Tree], formula: Formula) -> _Tree:
        if self.trees is None:
            return parse(formula, self.values)
        key = (parse, formula.text, len(self.values))  # a file declares them in order, so the count tells which
        if key not in self.trees:
            self.trees[key] = parse(formula, self.values)
        return cast(_Tree, self.trees[key])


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
        self.names = list(imported)
        self.numbers = {name: number for number, name in enumerate(imported)}
        self.mentions: dict[str, Mention] = {}
        self.hidden_names: dict[str, Mention] = {}  # those of other readings, as 2e1 hides e1

    def number(self, name: str, formula: Formula, position: int) -> int:
        mention = self.mentions.get(name)
        if mention is None:
            self.mentions[name] = Mention(formula, position)
            if self.numbers.setdefault(name, len(self.names)) == len(self.names):
                self.names.append(name)
        elif mention.formula is not formula:
            mention.elsewhere = True
        return self.numbers[name]

    def add_multiples(self, total: Affine, run: Multiples, formula: Formula) -> None:
        terms = total.terms
        number = self.number
        for position, coefficient, name in run.terms:
            variable = number(name, formula, position)
            terms[variable] = terms.get(variable, 0.0) + coefficient

    def refuse_hidden_names(self, variables: Collection[str]) -> None:
        """Refuse what has a second reading, now that the variables are known: 2e1 as 2 e1, or a[x] as a * x."""
        parameters = self.parameters.values
        for name, mention in self.hidden_names.items():
            if "[" not in name and (name in variables or name in parameters):
                kind = "parameter" if name in parameters else "variable"
                raise mention.error(
                    f"ambiguous: a number with an exponent, or a multiple of the {kind} {name}? "
                    f"Put a space or * before {name}, or write the number with no exponent"
                )

        for name, mention in self.mentions.items():
            stem, _, index = name[:-1].partition("[")
            if not index or mention.is_quoted or (stem not in parameters and is_plain(name)):
                continue
            for label in index.split(","):
                may_be_algebra = not is_plain(f"x[{label}]") or (stem in parameters and label == index)
                if may_be_algebra and any(word in variables or word in parameters for word in names_in(label)):
                    if stem in parameters:
                        raise _name_or_multiple(mention, stem)
                    if is_algebra(label, parameters):  # as in x[y + 1], or after a misspelt parameter
                        raise mention.error(syntax_errors.CALL)

    def products_like_names(self, variables: Collection[str]) -> list[str]:
        """What was read as a parameter times a sum, but looks like one of the variables: a[M6/20], beside a[M8]."""
        products = [name for name in self.hidden_names if "[" in name]
        stems = {name.partition("[")[0] for name in variables if "[" in name} if products else ()
        return [name for name in products if name.partition("[")[0] in stems]

    def refuse_products(self, products: Iterable[str], refused: Collection[str]) -> None:
        """Where a name is to be refused because of such a product, that product is the likely fault."""
        for name in products:
            stem, _, index = name[:-1].partition("[")
            if any(word in refused for word in [name, *names_in(index)]):
                raise _name_or_multiple(self.hidden_names[name], stem)


def _name_or_multiple(mention: Mention, stem: str) -> InputError:
    return mention.error(
        f"ambiguous: one indexed name, or a multiple of the parameter {stem}? "
        f"Put * after {stem}, or put the name in backquotes"
    )
