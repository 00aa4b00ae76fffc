"""What the site adds to the Markdown: the API reference, and equations that need no script."""

import logging
import re
from pathlib import Path

from latex2mathml.converter import convert
from mkdocs.structure.files import File

CORE = Path(__file__).parents[2] / "core"
EQUATION = re.compile(r"^```math\n(.*?)^```$", re.M | re.S)
FUNCTION = re.compile(r"<mi>(sinh?|cosh?|tanh?|ln|log|exp|det|arg)</mi>")
SPACE = '<mspace width="0.15em"/>'
log = logging.getLogger("mkdocs.hooks")


def public_modules():
    """Those with an ``__all__``, but for the import paths of earlier releases."""
    files = [*CORE.rglob("__init__.py"), *CORE.glob("seastate_core/*.py")]
    public = (path for path in files if "\n__all__ = " in path.read_text(encoding="utf-8"))
    names = (".".join(path.relative_to(CORE).with_suffix("").parts) for path in public)
    return ["seastate", *sorted({name.removesuffix(".__init__") for name in names})]


def on_config(config):
    config.nav.append({"API reference": [{name: f"api/{name}.md"} for name in public_modules()]})


def on_files(files, config):
    for name in public_modules():
        files.append(
            File.generated(config, f"api/{name}.md", content=f"# `{name}`\n\n::: {name}\n")
        )


def on_page_markdown(markdown, page, **_):
    def mathml(found):
        equation = convert(found[1].strip(), display="block")
        if unknown := re.search(r"\\\w+", equation):
            log.warning("%s: an equation has the unknown command %s", page.file.src_uri, unknown[0])
        # Browsers put no space around a function's name.
        equation = FUNCTION.sub(rf"<mrow>{SPACE}\g<0>{SPACE}</mrow>", equation)
        return f'<div class="equation">{equation}</div>'

    return EQUATION.sub(mathml, markdown)
