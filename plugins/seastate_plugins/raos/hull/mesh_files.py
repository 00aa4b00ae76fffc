"""Mesh files as panels: WAMIT's .gdf, and the formats of Capytaine and trimesh."""

import io
import re
import tempfile
from contextlib import redirect_stderr, redirect_stdout
from pathlib import Path
from typing import NamedTuple

import numpy as np

from seastate_core import InputError, Location, SeastateError
from seastate_core.conventions import Array
from seastate_plugins.raos.hull.library import library
from seastate_plugins.raos.hull.panels import with_image

MOST_PANELS = 2_000_000
_SURFACES = ("stl", "obj", "ply", "off", "glb")
_PANEL_CODES = ("mar", "nemoh", "hst", "hydrostar", "pnl", "hams")
_NUMBER = re.compile(r"[-+]?(?:\d+\.?\d*|\.\d+)(?:[eEdD][-+]?\d+)?")
_FORMATS = (
    "Give a low-order WAMIT .gdf, an .stl, .obj, .ply or .off file, or a mesh of Nemoh (.mar), "
    "HydroStar (.hst) or HAMS (.pnl)."
)


class MeshFile(NamedTuple):
    panels: Array
    """In the file's own unit, with the mirror images that it declares."""
    gravity: float | None = None
    """In that unit per s², where the file gives it."""


def _leading_numbers(line: str) -> list[float]:
    """The numbers that a line starts with, as Fortran reads them. Anything after is a comment."""
    numbers = []
    for word in line.replace(",", " ").split():
        if len(word) > 40 or not _NUMBER.fullmatch(word):
            break
        numbers.append(float(word.lower().replace("d", "e")))
    return numbers


def _gdf(text: str) -> MeshFile:
    rows = [
        (number, _leading_numbers(line))
        for number, line in enumerate(text.split("\n"), 1)
        if line.strip() and number > 1
    ]
    # The first line is the title, whatever it holds. Some files have more lines of text.
    rows = rows[next((at for at, (_, row) in enumerate(rows) if row), len(rows)) :]
    if len(rows) < 4 or min(len(rows[0][1]), len(rows[1][1]), 2 * len(rows[2][1])) < 2:
        raise InputError(
            "it does not start as a .gdf file does, with a title and then lines for ULEN and GRAV, "
            f"ISX and ISY, and the number of panels, followed by the panels. {_FORMATS}"
        )
    (_, (_, gravity, *_)), (line, symmetry), (count_line, (count, *_)) = rows[:3]
    if not set(symmetry[:2]) <= {0, 1}:
        raise InputError(f"line {line}: ISX and ISY must each be 0 or 1. Walls are not supported.")
    values = [value for _, row in rows[3:] for value in row]
    if len(values) != 12 * count or not values:
        odd = next((n for n, row in rows[3:] if not row or len(row) % 3), None)
        raise InputError(
            f"line {count_line} declares {count:.9g} panels of 12 numbers each, and {len(values)} "
            f"numbers follow{f' (see line {odd})' if odd else ''}. If it is cut short or damaged, "
            "copy it again. If it has higher-order patches, export it as low-order panels."
        )
    panels = np.reshape(values, (-1, 4, 3))
    if not np.isfinite(panels).all():
        raise InputError("a corner of a panel is not a finite number. Export the mesh again.")
    for axis in np.flatnonzero(symmetry[:2]):
        low, high = panels[..., axis].min(), panels[..., axis].max()
        if min(-low, high) > 0.01 * high - 0.01 * low:
            name = "xy"[axis]
            raise InputError(
                f"line {line} says that it is half a hull, to be mirrored in {name} = 0, but it has "
                f"panels on both sides. Set IS{name.upper()} to 0 there."
            )
        panels = with_image(panels, int(axis))
    return MeshFile(panels, gravity)


def _by_library(location: Location, kind: str) -> Array:
    if kind in _SURFACES:
        data = location.read_bytes()
        if (
            re.match(r"\s*(solid|OFF|#|[vogm])", location.head_text)
            and "\0" not in location.head_text
        ):
            data = location.read_text().encode("ascii", "replace")
        with library("trimesh") as trimesh:
            mesh = trimesh.load_mesh(io.BytesIO(data), kind, process=False, skip_materials=True)
            return np.asarray(mesh.vertices, float)[np.asarray(mesh.faces)[:, [0, 1, 2, 2]]]
    with library("capytaine") as capytaine, tempfile.TemporaryDirectory() as folder:
        if kind in _PANEL_CODES:
            mesh = capytaine.load_mesh(io.StringIO(location.read_text()), kind).merged()
        else:
            (path := Path(folder, f"mesh.{kind}")).write_bytes(location.read_bytes())
            with redirect_stdout(io.StringIO()), redirect_stderr(io.StringIO()):  # meshio prints
                mesh = capytaine.load_mesh(path, "gmsh" if kind == "msh" else kind).merged()
        return mesh.vertices[mesh.faces]


def read_mesh(location: Location) -> MeshFile:
    """The panels of a mesh file, whose format is known by its ending."""
    kind = location.suffix[1:]
    if kind in ("dat", "txt", "") and re.match(r"\s*2[ \t]+[01]\s*\n", location.head_text):
        kind = "nemoh"
    if kind in ("gdf", "wamit"):
        mesh = _gdf(location.read_text())
    else:
        try:
            mesh = MeshFile(_by_library(location, kind))
        except SeastateError:
            raise
        except (Exception, SystemExit) as error:  # meshio exits on a file that it cannot read
            cause = " ".join(f"{type(error).__name__}: {error}".split(". ")[0].split())[:120]
            raise InputError(
                f"it cannot be read as a mesh ({cause}). {_FORMATS} For Gmsh, Nastran and other "
                "formats, install meshio with pip install meshio."
            ) from None
    if not 0 < len(mesh.panels) <= MOST_PANELS:
        raise InputError(
            f"it holds {len(mesh.panels):,} panels, and must have from 1 to {MOST_PANELS:,}. Export "
            "it again with a few thousand panels."
        )
    if not (np.abs(mesh.panels) < 1e9).all():
        raise InputError(
            "a corner of a panel has a coordinate that is missing or above 1e9. Export the mesh "
            "again."
        )
    return mesh
