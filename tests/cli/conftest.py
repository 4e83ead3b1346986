import json
import sys
from dataclasses import dataclass

import pytest

from fgpbench.cli import main


@dataclass
class Printed:
    out: str
    err: str

    @property
    def answers(self):
        """The output of --json, in which NaN and infinity have no place."""
        return [json.loads(line, parse_constant=pytest.fail) for line in self.out.splitlines()]


@pytest.fixture
def call(capsys, monkeypatch, tmp_path):
    """The command line in this process, which is quicker than a new one."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.delenv("COLUMNS", raising=False)
    monkeypatch.setattr(main, "run_lean", lambda: None)

    def _call(*arguments, status=0):
        monkeypatch.setattr(sys, "argv", ["fgpbench", *map(str, arguments)])
        with pytest.raises(SystemExit) as exit_info:
            main.main()
        printed = Printed(*capsys.readouterr())
        assert (exit_info.value.code or 0) == status, printed
        return printed

    return _call
