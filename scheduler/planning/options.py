"""How to plan. The command's flags and the config file's `[plan]` table carry the same names."""

from typing import Literal

from pydantic import BaseModel, ConfigDict, Field

DEFAULT_TIME_LIMIT = 30.0


class Options(BaseModel):
    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False)

    # With neither limit, a run takes DEFAULT_TIME_LIMIT at most, and stops sooner once nothing improves.
    time_limit: float | None = Field(default=None, gt=0)
    # Paces the run by slices of work instead of the clock, so that one worker and a seed repeat it exactly.
    iterations: int | None = Field(default=None, ge=1)
    seed: int = Field(default=1, ge=0)
    workers: int | None = Field(default=None, ge=1, le=256)  # None: one per core
    method: Literal["slblr", "none"] = "slblr"
    decomposition: Literal["auto", "jobs", "units"] = "auto"
    polish: bool = True
    # What moving one step of an earlier plan must save. None: three minutes of a typical order's delay.
    move_cost: float | None = Field(default=None, ge=0, le=1e12)
