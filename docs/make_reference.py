"""Writes reference.md from the plugins' descriptors: ``python docs/make_reference.py``."""

from pathlib import Path

from seastate.cli.describe import describe_options, describe_plugin, option_help
from seastate.discovery.catalogue import KINDS, Catalogue
from seastate.job.role_keys import ROLE_KEYS
from seastate_core import Job


def table(options: list[dict]) -> list[str]:
    rows = [
        f"| `{one['key']}` | {option_help(one).replace('|', chr(92) + '|')} |" for one in options
    ]
    return ["| key | meaning |", "|---|---|", *rows, ""] if rows else []


def reference() -> str:
    lines = [
        "# Reference of keys and plugins",
        "",
        "Made from the descriptors by `python docs/make_reference.py`. For a forecast, write",
        "`forecast.` in place of `waves.`.",
        "",
        "## Job-wide keys",
        "",
        *table(describe_options(Job, "")),
    ]
    catalogue = Catalogue([], print)
    for kind, title in KINDS.items():
        lines += [f"## {title[0].upper()}{title[1:]}s", ""]
        if kind in ROLE_KEYS and (shared := table(describe_options(ROLE_KEYS[kind], f"{kind}."))):
            lines += ["Keys that all of them take:", "", *shared]
        built_in = [e for e in catalogue.of(kind) if e.origin.startswith("seastate-framework ")]
        for about in sorted(map(describe_plugin, built_in), key=lambda about: about["name"]):
            needs = ", ".join(about.get("needs", ())).replace("|", " or ")
            summary = about["summary"] + (f" Needs {needs}." if needs else "")
            lines += [f"### `{about['name']}`", "", summary, "", *table(about["options"])]
    return "\n".join(lines)


def pages() -> dict[str, str]:
    return {"reference.md": reference()}


if __name__ == "__main__":
    for name, text in pages().items():
        Path(__file__).with_name(name).write_text(text, encoding="utf-8")
