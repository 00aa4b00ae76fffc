"""Writes reference.md and flags.md from the plugins' descriptors: ``python docs/make_reference.py``."""

import re
from functools import partial
from pathlib import Path

from seastate.cli.describe import describe_options, describe_plugin, option_help
from seastate.discovery.catalogue import KINDS, Catalogue
from seastate.job.role_keys import ROLE_KEYS
from seastate_core import Job
from seastate_core.results.flag_words import MEANINGS


def built_in(kind: str) -> list:
    return [e for e in Catalogue([], print).of(kind) if e.origin.startswith("seastate-framework ")]


def table(options: list[dict]) -> list[str]:
    rows = [
        f"| `{one['key']}` | {option_help(one).replace('|', chr(92) + '|')} |" for one in options
    ]
    return ["| key | meaning |", "|---|---|", *rows, ""] if rows else []


def reference() -> str:
    lines = [
        "# Keys and plugins",
        "",
        "Made from the descriptors by `python docs/make_reference.py`. For a forecast, write",
        "`forecast.` in place of `waves.`.",
        "",
        "## Job-wide keys",
        "",
        *table(describe_options(Job, "")),
    ]
    for kind, title in KINDS.items():
        lines += [f"## {title[0].upper()}{title[1:]}s", ""]
        if kind in ROLE_KEYS and (shared := table(describe_options(ROLE_KEYS[kind], f"{kind}."))):
            lines += ["Keys that all of them take:", "", *shared]
        for about in sorted(map(describe_plugin, built_in(kind)), key=lambda about: about["name"]):
            needs = ", ".join(about.get("needs", ())).replace("|", " or ")
            summary = about["summary"] + (f" Needs {needs}." if needs else "")
            lines += [f"### `{about['name']}`", "", summary, "", *table(about["options"])]
    return "\n".join(lines)


def flags() -> str:
    def rows(meanings: dict[str, str]) -> list[str]:
        coded = partial(re.sub, r"--\w+ \S*[\w\]]|\b(estimator|motion)\.\w+", r"`\g<0>`")
        each = [f"| `{word}` | {coded(text)} |" for word, text in sorted(meanings.items())]
        return ["| flag | what it means, and what to do |", "|---|---|", *each, ""]

    lines = [
        "# Flags",
        "",
        "A result's column `flag` is empty, or holds words that give reasons to doubt the row. A row",
        "that could not be worked out is kept, with no numbers and a flag that says why. The",
        "[method's page](index.md#methods) gives the threshold that sets each flag.",
        "",
        "This page is made from the source by `python docs/make_reference.py`.",
        "",
        "## Flags that estimators share",
        "",
        *rows(MEANINGS),
    ]
    for entry in sorted(built_in("estimator"), key=lambda entry: entry.plugin.name):
        if entry.plugin.flags:
            lines += [f"## `{entry.plugin.name}`", "", *rows(entry.plugin.flags)]
    return "\n".join(lines)


def pages() -> dict[str, str]:
    return {"reference.md": reference(), "flags.md": flags()}


if __name__ == "__main__":
    for name, text in pages().items():
        Path(__file__).with_name(name).write_text(text, encoding="utf-8")
