"""Reading a registry folder, with errors that name the file and the key."""

import re
import tomllib
from collections.abc import Callable, Iterable, Iterator, Mapping
from pathlib import Path
from typing import Any, TypeVar, get_args

from pydantic import BaseModel, ValidationError
from pydantic_core import ErrorDetails

from ashore import text
from ashore.errors import RegistryError
from ashore.registry.encoding import NOT_WESTERN, read_text
from ashore.registry.entries import Centre, Entry, Registry
from ashore.registry.exclusions import read_lists
from ashore.registry.floats import idle_exclusions
from ashore.registry.periods import clashes
from ashore.registry.table import nearest

ModelT = TypeVar("ModelT", bound=BaseModel)

_CENTRE = ("centre", "center")
_HIDDEN_SUFFIX = re.compile(r"\.toml\.txt$", re.IGNORECASE)
"""Windows editors add it unseen."""


def load_registry(
    folder: Path | None,
    models: Mapping[str, type[Entry]],
    faults_of: Callable[[Entry], Iterable[str]] = lambda entry: (),
) -> Registry:
    """Read every TOML file, and report the faults of all of them at once.

    Validators find the folder in `context["folder"]`, and may cache shared files in that context.
    An entry that refers to another file holds that file's content, so that a change to it remakes
    the platform's products, and notes its path in `context["named_files"]`.
    """
    if folder is None:
        return Registry()
    if not folder.is_dir():
        raise RegistryError(f"{folder}: no such registry folder.")
    centre = Centre()
    entries: dict[Path, Entry] = {}
    faults: list[str] = []
    paths = sorted(folder.iterdir())
    warnings = [
        f"{path}: is not read, as its name does not end in .toml."
        for path in paths
        if _HIDDEN_SUFFIX.search(path.name)
    ]
    context: dict[str, Any] = {"folder": folder, "warnings": warnings, "named_files": []}
    for path in filter(_is_toml, paths):
        try:
            keys = _read_toml(path, warnings)
            if path.stem.lower() in _CENTRE:
                if centre != Centre():
                    warnings.append(f"{path}: replaces another centre file. Keep one of them.")
                centre = _validate(Centre, Centre.respell(keys), path, context)
            else:
                entries[path] = _validate(_model_for(keys, path, models), keys, path, context)
                faults += (f"{path}: {fault}" for fault in faults_of(entries[path]))
        except RegistryError as error:
            faults.append(str(error))
        except RecursionError:
            faults.append(f"{path}: its brackets are nested too deeply to be read.")
        except (ValueError, OverflowError):
            faults.append(f"{path}: has a number that is too long to be read.")
    faults.extend(clashes(entries))
    if faults:
        raise RegistryError("\n".join(dict.fromkeys(faults)))
    by_id = sorted(entries.values(), key=lambda entry: (entry.id, entry.seconds))
    try:
        rows = context["exclusions"] if "exclusions" in context else read_lists(folder, warnings)
        warnings += idle_exclusions(rows, by_id)
    except ValueError as error:
        # With no float to use it, a list that cannot be read does no harm.
        warnings.append(f"{error}.")
    return Registry(centre, tuple(by_id), tuple(warnings), tuple(context["named_files"]))


def is_registry_file(path: Path) -> bool:
    """Say whether a file looks like an entry or a centre's file, valid or not."""
    if not _is_toml(path):
        return False
    try:
        with path.open("rb") as file:
            opening = text.decode(file.read(1 << 16))
    except OSError:
        return True
    return path.stem.lower() in _CENTRE or bool(re.search(r"(?im)^\W*instrument\W*=", opening))


def _is_toml(path: Path) -> bool:
    return path.suffix.lower() == ".toml" and not path.name.startswith(".")


def _read_toml(path: Path, warnings: list[str]) -> dict[str, Any]:
    try:
        data = path.read_bytes()
    except OSError as error:
        raise RegistryError(f"{path}: {error.strerror}.") from error
    content, doubt = read_text(data)
    if doubt:
        warnings.append(f"{path}: {doubt}")
    # Text pasted from a web page or a PDF brings spaces that TOML does not take for spaces.
    content = content.replace("\N{NO-BREAK SPACE}", " ")
    try:
        keys = tomllib.loads(content)
    except tomllib.TOMLDecodeError as error:
        curly = re.search(r"=\s*[\u2018-\u201f]", content)
        advice = ' Use straight quotes (").' if curly else ""
        raise RegistryError(f"{path}: not valid TOML: {error}.{advice}") from error
    # What reads cleanly as Windows-1252 is accepted, whatever else is in doubt.
    is_garbled = doubt and NOT_WESTERN.search(text.decode(data))
    if is_garbled and (garbled := NOT_WESTERN.search(str(keys))):
        raise RegistryError(
            f"{path}: {garbled[0]!r} is in neither UTF-8 nor Windows-1252. Save the file as UTF-8."
        )
    return keys


def _model_for(keys: dict[str, Any], path: Path, models: Mapping[str, type[Entry]]) -> type[Entry]:
    choices = ", ".join(sorted(models))
    if "instrument" not in keys:
        near = [key for key in keys if nearest(key, ["instrument"], cutoff=0.7)]
        found = f" (found {near[0]!r})" if near else ""
        raise RegistryError(f"{path}: the key 'instrument' is missing{found}. It takes: {choices}.")
    name = keys["instrument"] = str(keys["instrument"]).strip().lower()
    if name not in models:
        raise RegistryError(f"{path}: unknown instrument {name!r}. Use one of: {choices}.")
    return models[name]


def _validate(model: type[ModelT], keys: dict[str, Any], path: Path, context: object) -> ModelT:
    try:
        return model.model_validate(keys, context=context)
    except ValidationError as error:
        lines = (f"{path}: {_explain(model, detail)}" for detail in error.errors())
        raise RegistryError("\n".join(lines)) from None


def _explain(model: type[BaseModel], detail: ErrorDetails) -> str:
    location = [str(part) for part in detail["loc"]]
    if len(location) > 1 and location[0] in ("flag", "adjust", "override"):
        rule = f"[[{location[0]}]] {int(location[1]) + 1}"
        within = next(_models_in(model.model_fields[location[0]].annotation))
        return f"{rule}: {_explain(within, detail | {'loc': detail['loc'][2:]})}"
    key = ".".join(location)
    if detail["type"] == "extra_forbidden":
        valid = nearest(location[-1], _keys_within(model, location[:-1]))
        return f"unknown key {key!r}. The nearest valid key is {valid!r}."
    if detail["type"] == "missing":
        return f"the key {key!r} is missing."
    message = detail["msg"].removeprefix("Value error, ").rstrip(".")
    if not key:
        return f"{message}."
    given = "" if isinstance(detail["input"], dict) else f" = {detail['input']!r}"
    return f"{key}{given}: {message}."


def _keys_within(model: type[BaseModel], location: list[str]) -> list[str]:
    for part in location:
        if part in model.model_fields:
            model = next(_models_in(model.model_fields[part].annotation), model)
    return [field.alias or name for name, field in model.model_fields.items()]


def _models_in(annotation: Any) -> Iterator[type[BaseModel]]:
    if isinstance(annotation, type) and issubclass(annotation, BaseModel):
        yield annotation
    for argument in get_args(annotation):
        yield from _models_in(argument)
