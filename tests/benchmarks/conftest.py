"""Benchmarks check that answers agree, and never how long they took: a missed target is reported as one."""

import pytest

_figures = []


@pytest.fixture
def figure(request):
    """Note a measured figure for the closing table, with the least or the most that it should be."""

    def note(name, value, unit="", least=None, most=None):
        target = f"at least {least}" if least else f"at most {most}" if most else ""
        missed = (least and value < least) or (most and value > most)
        _figures.append(f"{name:<62}{value:>12,.2f} {unit:<3} {target:<14}{'MISSED' if missed else ''}".rstrip())
        request.node.user_properties.append((name, value))

    return note


def pytest_terminal_summary(terminalreporter):
    if _figures:
        terminalreporter.section("figures")
        terminalreporter.write("\n".join(_figures) + "\n")
