"""The options that the families share, and the limits on size."""

from typing import Self

from pydantic import Field, model_validator

from fgpbench.errors import InputError
from fgpbench.model.options import Options
from fgpbench.model.problem.definition import DecisionRule

MAX_VARIABLES = 1_000_000
MAX_COEFFICIENTS = 10_000_000  # in the matrix, and again in the numerators: about 1 GB while an instance is built


class SharedOptions(Options):
    """Who decides what, and how their objectives relate."""

    # Either of the first two, given alone, overrules the other's default: read `level_count` and `follower_count`.
    levels: int = Field(2, ge=1, le=100, description="Number of levels; given alone, each has one decision maker")
    followers: int = Field(1, ge=0, le=100, description="Number of followers on all levels; 0 makes one level")
    leader_objectives: int = Field(3, ge=1, le=100, description="Number of the leader's objectives")
    follower_objectives: int = Field(3, ge=1, le=100, description="Number of objectives of each follower")
    leader_share: float = Field(0.25, gt=0, lt=1, description="The leader's share of the variables")
    conflict: float = Field(0, ge=-1, le=1, description="Followers against the leader: -1 aligned, 1 opposed")
    linear_share: float = Field(0, ge=0, le=1, description="Share of the objectives that have no denominator")
    denominator_variation: float = Field(
        1, ge=0, le=100, description="Factor on the denominators' coefficients; 0 makes them constant"
    )
    tolerance: float | None = Field(
        None, ge=0, le=1e9, description="Base tolerance of each decision variable; unset: from the payoff table"
    )
    decisions: DecisionRule = Field("independent", description="Default decisions: independent or sequential")

    @property
    def level_count(self) -> int:
        return self.levels if self.followers else 1

    @property
    def follower_count(self) -> int:
        return self.followers if "followers" in self.model_fields_set else self.levels - 1

    @property
    def objective_counts(self) -> list[int]:
        """How many objectives each decision maker has, the leader first."""
        return [self.leader_objectives] + [self.follower_objectives] * self.follower_count

    @property
    def objective_count(self) -> int:
        return sum(self.objective_counts)

    @model_validator(mode="after")
    def _levels_fit(self) -> Self:
        if {"levels", "followers"} <= self.model_fields_set:
            if self.levels == 1 and self.followers:
                raise InputError(f"levels = 1 is the leader alone, but followers = {self.followers}. Leave one out")
            if self.followers < self.levels - 1:
                raise InputError(
                    f"levels = {self.levels} needs a follower on each level below the leader, but followers = "
                    f"{self.followers}. Give followers = {self.levels - 1} or more, or leave it out"
                )
        if self.tolerance is not None and not self.follower_count:
            raise InputError("tolerance: with no follower there are no decision goals. Leave it out")
        return self

    def check_variables(self, variables: int) -> None:
        """Refuse a number of variables that the decision makers cannot share, or that memory cannot hold."""
        if variables <= self.follower_count:
            option = "followers" if "followers" in self.model_fields_set else "levels"
            raise InputError(
                f"{option} = {getattr(self, option)} needs at least {self.follower_count + 1} variables, one for each "
                f"decision maker, and there are {variables}. Lower {option}"
            )
        check_size(self.objective_count * variables, "objectives", "variables or the number of objectives")


class SizedOptions(SharedOptions):
    """For the families that make their own constraints."""

    variables: int = Field(20, ge=1, le=MAX_VARIABLES, description="Number of variables")

    @model_validator(mode="after")
    def _variables_fit(self) -> Self:
        self.check_variables(self.variables)
        return self


class ConstraintCountOptions(SizedOptions):
    """For the families whose rows are all of one kind."""

    constraints: int | None = Field(
        None, ge=1, le=MAX_VARIABLES, description="Number of constraints; unset: 3/4 of the variables"
    )

    @property
    def rows(self) -> int:
        return self.constraints or max(3 * self.variables // 4, 1)


def check_size(coefficients: int, part: str, remedy: str) -> None:
    if coefficients > MAX_COEFFICIENTS:
        raise InputError(
            f"the {part} would have {coefficients:,} coefficients, and the limit is {MAX_COEFFICIENTS:,}. "
            f"Lower {remedy}"
        )
