"""The options of a run, from a TOML file and the command's flags."""

import re
import tomllib
from difflib import get_close_matches
from pathlib import Path

from pydantic import BaseModel, ConfigDict, ValidationError
from pydantic_core import ErrorDetails

from scheduler.runtime.options import Options
from scheduler.tables import InputError, InputOptions, Place, Problem

TABLES: dict[str, type[BaseModel]] = {"plan": Options, "input": InputOptions}


class Config(BaseModel):
    model_config = ConfigDict(frozen=True, extra="forbid")

    plan: Options = Options()
    input: InputOptions = InputOptions.model_validate({})


def read_config(path: Path | None, **flags: object) -> Config:
    """A flag that is not None beats the same key of `[plan]`. Raises InputError."""
    config = Config() if path is None else _from_file(path)
    given = {name: value for name, value in flags.items() if value is not None}
    try:
        return Config(plan=Options.model_validate(config.plan.model_dump() | given), input=config.input)
    except ValidationError as error:
        problems = [
            Problem(Place(f"--{item['loc'][0]}".replace("_", "-")), _bad_value(item)) for item in error.errors()
        ]
        raise InputError("The command", problems) from None


def _from_file(path: Path) -> Config:
    def refusal(message: str) -> InputError:
        return InputError(path.name, [Problem(Place(path.name), message)])

    try:
        data = path.read_bytes()
        # Notepad and PowerShell put a byte-order mark first, and the latter writes UTF-16.
        text = data.decode("utf-16" if data[:2] in (b"\xff\xfe", b"\xfe\xff") else "utf-8-sig")
        return Config.model_validate(tomllib.loads(text), strict=True)
    except OSError as error:
        raise refusal(f"cannot be read from {path}: {error.strerror}.") from None
    except UnicodeError:
        raise refusal("is not UTF-8 text. Save it as UTF-8.") from None
    except tomllib.TOMLDecodeError as error:
        raise refusal(f"is not valid TOML: {error}. Text needs quotes, and a number takes no unit.") from None
    except ValidationError as error:
        found = {_keys(item): item for item in reversed(error.errors())}  # a choice of types fails once for each
        problems = [Problem(_place(path, text, keys), _complaint(keys, item)) for keys, item in reversed(found.items())]
        raise InputError(path.name, problems) from None


def _keys(item: ErrorDetails) -> tuple[str, ...]:
    """The path of keys to a problem, without pydantic's own markers such as "[key]"."""
    return tuple(str(key) for key in item["loc"] if not str(key).endswith("]"))


def _place(path: Path, text: str, keys: tuple[str, ...]) -> Place:
    """tomllib keeps no positions, so each key is looked for after the one that holds it."""
    bare, position = re.sub(r"(?m)^\s*#.*", lambda comment: "\n" * comment[0].count("\n"), text), 0
    for key in keys:
        if match := re.compile(rf"""(?<![\w-]){re.escape(key)}["']?\s*[=.\]]""").search(bare, position):
            position = match.start()
    line = bare.count("\n", 0, position) + 1
    return Place(f"{path.name} line {line}")


def _complaint(keys: tuple[str, ...], item: ErrorDetails) -> str:
    key = keys[-1]
    if item["type"] != "extra_forbidden":
        return f"{key} {_bad_value(item)}"
    for table, model in TABLES.items():
        if key in model.model_fields:
            return f"{key} belongs under [{table}]."
    known = list(TABLES[keys[0]].model_fields if len(keys) > 1 else TABLES)
    close = get_close_matches(key.lower(), known, n=1)
    advice = f'Did you mean "{close[0]}"?' if close else f"Choose from: {', '.join(known)}."
    return f'"{key}" is not {f"a key of [{keys[0]}]" if len(keys) > 1 else "a table of the config"}. {advice}'


def _bad_value(item: ErrorDetails) -> str:
    value = item["input"]
    if item["type"] == "other_method":
        return f"{item['msg']}."
    wanted = "should be a table" if item["type"] in ("model_type", "dict_type") else item["msg"].removeprefix("Input ")
    return f"{wanted}, not {value!r}."
