"""Stored results to statistics, figures and pages."""

from fgpbench.report.backend import import_matplotlib

import_matplotlib()
