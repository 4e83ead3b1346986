"""The schemas of stored results."""

import pyarrow as pa

from fgpbench.model.scenarios import AXES

_TEXT, _REAL, _FLAG, _COUNT = pa.string(), pa.float64(), pa.bool_(), pa.int32()
_VECTOR = pa.list_(_REAL)

RUNS = pa.schema(
    {
        "instance": _TEXT,
        "method": _TEXT,
        "options": _TEXT,
        "scenario": pa.int64(),
        "weights": _VECTOR,
        **{axis.name: _REAL for axis in AXES},
        "status": _TEXT,
        "message": _TEXT,
        "z": _REAL,
        "gap": _REAL,
        "objectives": _VECTOR,
        "memberships": _VECTOR,
        "x": _VECTOR,
        "mu_min": _REAL,
        "mu_mean": _REAL,
        "mu_leader": _REAL,
        "mu_follower": _REAL,
        "mu_decision": _REAL,
        "distance": _REAL,
        "beyond_limit": _FLAG,
        "violation": _REAL,
        "pareto_gain": _REAL,
        "follower_gain": _REAL,
        "shortfall": _REAL,
        "tied": _FLAG,
        "accepted": _FLAG,
        "engine": _TEXT,
        "iterations": _COUNT,
        "lp_solves": _COUNT,
        "rounds": _COUNT,
        "seconds": _REAL,
    }
)

INSTANCES = pa.schema(
    {
        "instance": _TEXT,
        "family": _TEXT,  # or "catalog" or "file"
        "parameters": _TEXT,  # a JSON object
        "seed": _TEXT,
        "content_hash": _TEXT,
        "variable_count": _COUNT,
        "constraint_count": _COUNT,
        "nonzero_count": pa.int64(),
        "objective_count": _COUNT,
        "follower_count": _COUNT,
        "variables": pa.list_(_TEXT),
        "decision_variables": pa.list_(_TEXT),
        "objective_names": pa.list_(_TEXT),
        "objective_levels": pa.list_(_COUNT),
        "goals": _VECTOR,
        "limits": _VECTOR,
        "decision": _VECTOR,
        "tolerances": pa.list_(_VECTOR),
        "message": _TEXT,  # why it could not be prepared
        "notes": pa.list_(_TEXT),
        "preparation_lp_solves": _COUNT,
        "preparation_seconds": _REAL,
    }
)
