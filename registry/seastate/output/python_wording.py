"""A message's fix as a Python caller would write it. Messages are written for the command line."""

import json
import re
from collections.abc import Callable, Collection

_END = r"(?=[.,;:)]*(?:\s|$))"
_KEY = r"[\w.{}<>-]+"
# KEY=VALUE in either kind of quotes, or bare up to the punctuation that ends it.
_ONE = rf"""--set\ (?:"({_KEY})=([^"]*)"|'({_KEY})=([^']*)'|({_KEY})=(\.\.\.|\S+?){_END})"""
_SETS = re.compile(rf"{_ONE}(?:\ {_ONE})*")
_OTHER_VALUE = re.compile(rf"(?<=\s)=([\w/*^°-]+){_END}")
_ARGUMENTS = "motion|waves|forecast|rao|estimator|out|report|workers|scheduler|plugin"
_FLAG = re.compile(rf"(?<![\w-])--({_ARGUMENTS})\b(?: (\S+?){_END})?")
_OTHERS = {
    "`seastate inspect`": "`seastate.read`",
    "`seastate run --help`": "`help(seastate.run)`",
    "--strict": "strict=True",
    "--set takes": "set= takes",
}


def _value(text: str) -> str:
    """As a Python literal. A placeholder in capitals stays as it is."""
    if re.fullmatch(r"-?(0|[1-9]\d*)(\.\d+)?|\.\.\.|[A-Z]+|\[[\w.,\s-]*\]", text):
        return text
    if re.fullmatch(r"[A-Z]+(,[A-Z]+)+", text):
        return f"[{text}]"
    return text.title() if text in ("true", "false") else json.dumps(text, ensure_ascii=False)


def _keys(found: re.Match[str]) -> str:
    """A key with no dot is an argument of its own, and the others go into ``set``."""
    each = (match.groups() for match in re.finditer(_ONE, found[0]))
    pairs = [[part for part in groups if part is not None] for groups in each]
    plain = [f"{key}={_value(value)}" for key, value in pairs if "." not in key]
    dotted = ", ".join(f'"{key}": {_value(value)}' for key, value in pairs if "." in key)
    return ", ".join(plain + [f"set={{{dotted}}}"] * bool(dotted))


def in_python(message: str, plugins: Callable[[], Collection[str]]) -> str:
    """``--set rao.ulen=100`` becomes ``set={"rao.ulen": 100}``, and ``--rao hull``, ``rao="hull"``.

    The word after a flag is its value if it is a placeholder, a path, or a name that ``plugins`` gives.
    """

    def argument(found: re.Match[str]) -> str:
        name, word = found[1].replace("plugin", "plugins"), found[2]
        if word is None:
            return f"{name}="
        is_value = re.search(r"[A-Z\d./\\:]", word) or word in plugins()
        return f"{name}={_value(word)}" if is_value else f"{name}= {word}"

    text, keys = _SETS.subn(_keys, message)
    if keys:  # as in "--set rao.phase=lag or =lead"
        text = _OTHER_VALUE.sub(lambda found: _value(found[1]), text)
    text = _FLAG.sub(argument, text)
    for command, python in _OTHERS.items():
        text = text.replace(command, python)
    return text
