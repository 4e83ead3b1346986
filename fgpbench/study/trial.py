"""One trial of a scaling study, in a process of its own. Its parent sends what to run through a pipe."""

import pickle
import sys

from fgpbench.study.processes import follow_parent, run_lean


def main() -> None:
    run_lean()
    follow_parent(int(sys.argv[1]))
    from fgpbench.study.run import run_experiment

    summary = run_experiment(*pickle.load(sys.stdin.buffer))
    if errors := sum(method.statuses["error"] for method in summary.methods):
        sys.exit(f"{errors:,} rows have the status `error`, so its time would mislead. Try `fgpbench run` on the file")


if __name__ == "__main__":
    main()
