import json

import pytest

from fgpbench import InputError, load_problem
from fgpbench.formats.constraints_file import read_constraints


@pytest.fixture
def load(tmp_path):
    """Load a problem from text or bytes."""

    def load(content):
        path = tmp_path / "typed.toml"
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return load_problem(path)

    return load


@pytest.fixture
def refusal(load):
    """The message that a file is refused with."""

    def refusal(content):
        with pytest.raises(InputError) as caught:
            load(content)
        assert "typed.toml: " in str(caught.value)
        return str(caught.value)

    return refusal


@pytest.fixture
def read_model(tmp_path):
    """Read an MPS or LP file of this name and content."""

    def read_model(name, content, **options):
        (tmp_path / name).write_bytes(content.encode() if isinstance(content, str) else content)
        return read_constraints(tmp_path / name, **options)

    return read_model


@pytest.fixture
def small():
    """The text of a one-level problem."""

    def small(*constraints, objective="x + y", controls=("x", "y"), rest=""):
        return (
            f"constraints = {json.dumps(constraints, ensure_ascii=False)}\n"
            f"[leader]\ncontrols = {json.dumps(controls, ensure_ascii=False)}\n"
            f'objectives = [{{ name = "f", minimize = {json.dumps(objective, ensure_ascii=False)} }}]\n{rest}'
        )

    return small


@pytest.fixture
def pointed_at():
    """What stands from the caret of a message onwards."""

    def pointed_at(message):
        *_, line, caret = message.split("\n")
        assert caret.strip() == "^"
        return line[len(caret) - 1 :]

    return pointed_at
