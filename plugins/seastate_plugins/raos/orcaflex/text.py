"""OrcaFlex's text format for importing RAOs, as the model that importing it would give."""

import re

import numpy as np

from seastate_core import InputError
from seastate_core.conventions import DOFS
from seastate_plugins.raos.orcaflex.document import Block

MARKER = re.compile(r"(?im)^[ \t\"]*\*\*\* ?OrcaFlex ([\w \t]{1,40}?)[ \t](Start|End) ?\*\*\*")
_WAVES = {"wp": "period (s)", "wfr": "frequency (rad/s)", "wfh": "frequency (Hz)"}
_COLUMNS = {
    axis + part[0]: f"rao{dof}{part}"
    for axis, dof in zip(("x", "y", "z", "rx", "ry", "rz"), DOFS, strict=True)
    for part in ("amp", "phase")
}
Line = tuple[int, str]


def _sections(text: str) -> list[tuple[str, list[Line]]]:
    """The kind of each marked section, and its lines from the marker on, less the blank ones."""
    sections: list[tuple[str, list[Line]]] = []
    inside = False
    for number, line in enumerate(text.split("\n"), 1):
        if marker := MARKER.match(line):
            if inside == (marker[2].lower() == "start"):
                raise InputError(
                    f"the marker at line {number} does not pair with the marker before it. Give each "
                    "section one Start and one End."
                )
            if inside := not inside:
                sections.append((" ".join(marker[1].lower().split()), [(number, "")]))
        elif inside and (line := line.replace('"', "").strip(" \t,;")):
            sections[-1][1].append((number, line))
    if inside:
        raise InputError(
            f"the section at line {sections[-1][1][0][0]} has no End. If it is cut short, copy it again."
        )
    return sections


def _words(line: str) -> list[str]:
    """Commas part the cells only where nothing else does. Elsewhere they may be decimal marks."""
    words = re.split(r",?[\s;]+", line)
    return line.split(",") if len(words) == 1 else [word.replace(",", ".") for word in words]


def _read_table(lines: list[Line], raos: Block) -> tuple[str, Block, str, list[str]]:
    """A section's draught, its table with all 13 columns, how it names waves, and its motions."""
    draught, table = "", Block()
    table.line = lines[0][0]
    header: list[str] = []
    rows = []
    for number, line in lines[1:]:
        words = _words(line.lower())
        if header:
            if len(words) != len(header):
                raise InputError(
                    f"line {number} has {len(words)} values under {len(header)} titles. Mend it."
                )
            rows.append(dict(zip(header, words, strict=True)))
        elif _WAVES.keys() & set(words):
            header = words
        elif field := re.match(
            r"(?i)(draught|direction|(?:rao|phase) ?origin)\b[\s,;=:]*(.*)", line
        ):
            name = field[1].lower().replace(" ", "")
            if name == "draught":
                draught = field[2]
            elif name == "direction":
                table["raodirection"] = field[2].replace(",", ".")
            else:
                raos[name] = _words(field[2])
    waves = [word for word in header if word in _WAVES]
    held = [title for title in _COLUMNS if title[:-1] + "a" in header or title[:-1] + "p" in header]
    if not (rows and held and "raodirection" in table) or not set(held) <= set(header):
        raise InputError(
            f"the section at line {table.line} needs a Direction, a row of titles such as WP ZA ZP "
            "with a phase for each amplitude, and rows of values. Mend it."
        )
    table[",".join(["raoperiodorfreq", *_COLUMNS.values()])] = [
        [row[waves[0]], *(row.get(title, "0") for title in _COLUMNS)] for row in rows
    ]
    motions = np.array(DOFS)[np.isin(list(_COLUMNS)[::2], held)].tolist()
    return draught, table, _WAVES[waves[0]], motions


def load_text(text: str) -> Block:
    """A vessel type with the file's conventions and draughts. Its key ``motions`` lists those given."""
    vessel, draughts = Block(), dict[str, Block]()
    forms = set()
    for kind, lines in _sections(text):
        if kind in ("conventions", "units"):
            vessel.line = vessel.line or lines[0][0]
            for number, line in lines[1:]:
                if not (pair := re.fullmatch(r"(\w+)\s*[=:\s]\s*(.*)", line)):
                    raise InputError(f"line {number} is not of the form Name=value. Mend it.")
                vessel[re.sub("^length$", "lengthunits", pair[1].lower())] = pair[2]
        elif kind in ("displacement rao", "rao"):
            origins = Block()
            name, table, waves, motions = _read_table(lines, origins)
            raos = draughts.setdefault(name, Block(raos=[]))
            raos["raos"].append(table)
            raos.update(origins)
            forms.add((waves, *motions))
    if not forms:
        raise InputError(
            "it has no section *** OrcaFlex Displacement RAO Start ***. Load RAOs hold forces: give "
            "the file with the vessel's motions."
        )
    if len(forms) > 1:
        raise InputError("its tables have different columns. Give every table the same columns.")
    waves, *motions = forms.pop()
    vessel["draughts"] = [Block(name=n, displacementraos=raos) for n, raos in draughts.items()]
    vessel.update(general=Block(vessel), wavesreferredtoby=waves, motions=motions)
    return vessel
