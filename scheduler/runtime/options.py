"""How to plan. The command's flags and the config file's `[plan]` table carry the same names."""

from typing import Literal

from pydantic import BaseModel, ConfigDict, Field, ValidationInfo, field_validator
from pydantic_core import PydanticCustomError

from scheduler.lagrange.methods import Name

DEFAULT_TIME_LIMIT = 30.0
ONLY_WITH = {"penalty": ("slblr", "slr", "savlr"), "dual_optimum": ("polyak", "surrogate")}


class Options(BaseModel):
    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False)

    # With neither limit, a run takes DEFAULT_TIME_LIMIT at most, and stops sooner once nothing improves.
    time_limit: float | None = Field(default=None, gt=0)
    # Paces the run by slices of work instead of the clock, so that one worker and a seed repeat it exactly.
    iterations: int | None = Field(default=None, ge=1)
    seed: int = Field(default=1, ge=0)
    workers: int | None = Field(default=None, ge=1, le=256)  # None: one per core
    method: Literal[Name, "milp", "none"] = "slblr"
    penalty: bool = False
    first_step: float | None = Field(default=None, gt=0, le=1e12)
    dual_optimum: float | None = None
    decomposition: Literal["auto", "jobs", "units"] = "auto"
    polish: bool = True
    cluster: str | None = Field(default=None, min_length=1)  # a Dask scheduler's address, or "local"
    # What moving one step of an earlier plan must save. None: three minutes of a typical order's delay.
    move_cost: float | None = Field(default=None, ge=0, le=1e12)

    @field_validator(*ONLY_WITH)
    @classmethod
    def _suits_the_method(cls, value: float | None, info: ValidationInfo) -> float | None:
        methods = ONLY_WITH[str(info.field_name)]
        if value is not None and value is not False and info.data.get("method", methods[0]) not in methods:
            raise PydanticCustomError(
                "other_method", f"goes with the method {' or '.join(methods)}, not with {info.data['method']}"
            )
        return value
