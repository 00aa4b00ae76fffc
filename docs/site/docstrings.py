"""Docstrings in NumPy's style as Markdown, with their words kept as they are.

The usual parser would give every name in ``a, b`` the type and default of the first, and would take
each line of a sentence under Returns for a type.
"""

import re
import textwrap

import griffe

SECTION = re.compile(r"^(\w[\w ]*)\n-{3,}\n", re.M)
ENTRY = re.compile(r"^(\S[^\n]*)\n((?:(?: {4}[^\n]*)?\n)*? {4}[^\n]*\n)(?!\n* {4})", re.M)


def entry(found):
    names, _, shape = found[1].partition(" : ")
    text = textwrap.indent(textwrap.dedent(found[2]), "    ").lstrip()
    return f"- `{names}`{f' ({shape})' if shape else ''}: {text}\n"


def markdown(docstring):
    opening, *parts = SECTION.split(docstring + "\n")
    for title, body in zip(parts[::2], parts[1::2], strict=True):
        text = f"```pycon\n{body}```\n" if title == "Examples" else ENTRY.sub(entry, body)
        opening += f"\n**{title}**\n\n{text}"
    return opening


class AsMarkdown(griffe.Extension):
    def on_instance(self, *, obj, **_):
        if obj.docstring:
            obj.docstring.value = markdown(obj.docstring.value)
