"""A new plugin package, from the templates beside this module."""

import re
from importlib.resources import files
from pathlib import Path
from string import Template

from seastate.discovery.catalogue import Catalogue
from seastate_core import JobError
from seastate_core.plugin.descriptor_checks import NAME_RULE
from seastate_core.plugin.descriptors import NAME
from seastate_core.plugin.errors import did_you_mean

_OWN_PACKAGES = ("seastate_core", "seastate_plugins", "seastate_framework")
_SEA = "--waves spectrum --set waves.hs=2 --set waves.tp=9"
# For each kind: its kind in the catalogue, and a command that tries it.
KINDS = {
    "source": ("motion", "seastate inspect sample.txt"),
    "producer": ("producer", "seastate inspect sample.csv"),
    "rao": ("rao", "seastate inspect $name --set rao.period=7"),
    "estimator": ("estimator", f"seastate run --estimator $name {_SEA}"),
    "output": ("output", f"seastate run --rao buoy {_SEA} --out a.$name"),
}
_SAMPLES = {"source": {"sample.txt": "sample"}, "producer": {"sample.csv": "producer_sample"}}


def new_plugin(name: str, kind: str, catalogue: Catalogue) -> tuple[Path, str]:
    """Write the package into a new folder here. It gives that, and the commands to try it."""
    if kind not in KINDS:
        raise JobError(f"--kind cannot be {kind}. {did_you_mean(kind, KINDS)}")
    if not re.fullmatch(NAME, name) or not name[-1].isalnum() or len(name) > 40:
        raise JobError(
            f"{name!r} cannot name a plugin. Use 2 to 40 {NAME_RULE} and not ending in - or _, "
            "as in my-buoy."
        )
    module = f"seastate_{name.replace('-', '_')}"
    if name in catalogue.names(KINDS[kind][0]) or module in _OWN_PACKAGES:
        raise JobError(
            f"the name {name} is taken by an installed plugin or package. Choose another."
        )
    words = {"name": name, "module": module, "kind": kind}
    trial = Template(KINDS[kind][1]).substitute(words)
    words["commands"] = f"pip install -e . pytest\npytest\n{trial}"
    templates = {
        "pyproject.toml": "pyproject",
        "README.md": "readme",
        f"{module}.py": kind,
        f"test_{module}.py": f"{kind}_test",
        **_SAMPLES.get(kind, {}),
    }
    folder = Path(name)
    try:
        folder.mkdir()
        for file, template in templates.items():
            text = (files(__name__) / f"{template}.txt").read_text(encoding="utf-8")
            (folder / file).write_text(Template(text).substitute(words), encoding="utf-8")
    except OSError as error:
        raise JobError(
            f"the folder {folder} cannot be made: {error.strerror}. Choose another name or place."
        ) from None
    return folder, words["commands"]
