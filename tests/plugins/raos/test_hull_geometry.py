"""The panels that `hull` solves, from particulars and from meshes as people have them."""

import numpy as np
import pytest

from seastate_core import InputError, Location, SeastateError
from seastate_plugins.raos.hull import HullOptions
from seastate_plugins.raos.hull.mesh import from_mesh
from seastate_plugins.raos.hull.panels import areas, hydrostatics, volumes
from seastate_plugins.raos.hull.particulars import from_particulars
from seastate_plugins.raos.hull.potentials import lid
from seastate_plugins.raos.hull.remarks import Remarks
from tests.plugins.raos.meshes import box, cylinder, gdf, nemoh, stl

BOX = box()
X, Y, Z = BOX.mean(axis=1).T
DECKED = box(top=2, counts=(8, 4, 3))
MIXED = np.where(np.random.default_rng(0).random((len(BOX), 1, 1)) < 0.3, BOX[:, ::-1], BOX)


@pytest.mark.parametrize(
    ("length", "breadth", "draught", "block", "waterplane", "lcb"),
    [
        (5, 1.8, 0.3, 0.38, 0.75, -0.2),
        (91, 27, 3, 0.98, 1, 0),
        (30, 10, 2, 1, 1, 0),
        (120, 13, 4.2, 0.45, 0.76, -1),
        (330, 60, 21, 0.83, 0.9, 10),
    ],
)
def test_the_panels_have_the_given_particulars(length, breadth, draught, block, waterplane, lcb):
    volume = length * breadth * draught * block
    size = {"length": length, "breadth": breadth, "draught": draught}
    options = HullOptions(**size, displacement=1.025 * volume, waterplane=waterplane, lcb=lcb)
    panels = from_particulars(options, Remarks("rao")).whole
    np.testing.assert_allclose(np.ptp(panels, axis=(0, 1)), [*size.values()], rtol=1e-3)
    np.testing.assert_allclose(volumes(panels), volume, rtol=2e-3)
    still = hydrostatics(panels)
    assert still.waterplane[0, 0] == pytest.approx(length * breadth * waterplane, rel=2e-3)
    assert still.buoyancy[0] == pytest.approx(lcb, abs=1e-3 * length)


@pytest.fixture
def prepared(tmp_path):
    def prepare(text, name="a.gdf", **options):
        if not name.endswith(".gdf"):
            pytest.importorskip("trimesh" if name.endswith(".stl") else "capytaine")
        (tmp_path / name).write_text(text)
        remarks, options = Remarks("rao"), HullOptions(**{"panels": 200} | options)
        surface = from_mesh(Location(str(tmp_path / name)), options, remarks)
        return surface, "\n".join(f"{kind}: {text}" for kind, text, *_ in remarks.said)

    return prepare


BOXES = {
    "whole": (gdf(BOX), {}, "displaces 1476 tonnes"),
    "a panel to a line": (gdf(BOX, per_line=12).replace("000 ", "D0, "), {}, ""),
    "half": (gdf(BOX[Y > 0], "0 1"), {}, ""),
    "quarter": (gdf(BOX[(X > 0) & (Y > 0)], "1 1"), {}, ""),
    "undeclared half": (gdf(BOX[Y < 0]), {}, "mirrored"),
    "decked": (gdf(DECKED), {}, "cut at z = 0"),
    "with a lid": (gdf(box(top=1e-9)), {}, ""),
    "keel at zero": (gdf(DECKED + np.array([0, 0, 3])), {"draught": 3}, "z = 3 m"),
    "flipped": (gdf(BOX[:, ::-1]), {}, "turned outwards: 80 of 80"),
    "partly flipped": (gdf(MIXED), {}, "faced into the hull"),
    "holed": (gdf(np.delete(BOX, Z.argmin() + 5, axis=0)), {}, "1 hole"),
    "doubled": (gdf(np.concatenate([BOX, BOX[:9]])), {}, ""),
    "unmatched patches": (gdf(np.concatenate([BOX[Z > -3], box(counts=(5, 2, 1))[-10:]])), {}, ""),
    "millimetres": (gdf(1000 * BOX), {}, "in mm"),
    "feet": (gdf(BOX / 0.3048, gravity=32.174), {}, ""),
    "centimetres": (gdf(100 * BOX), {"length": 39}, ""),
    "by its key": (stl(100 * BOX), {"name": "a.stl", "unit": "cm"}, ""),
    "twelve triangles": (stl(box(top=2, counts=(1, 1, 1))), {"name": "a.stl"}, "split into"),
    "too fine": (gdf(box(counts=(60, 24, 8))), {}, "merged into"),
    "nemoh": (nemoh(BOX[Y > 0], 1), {"name": "a.dat"}, ""),
}


@pytest.mark.parametrize("form", BOXES)
def test_a_box_is_the_same_however_it_was_meshed(form, prepared):
    text, options, told = BOXES[form]
    surface, said = prepared(text, **options)
    still = hydrostatics(surface.whole)
    assert surface.symmetric
    assert len(surface.whole) <= 200
    np.testing.assert_allclose(volumes(surface.whole), 40 * 12 * 3, rtol=3e-3)
    np.testing.assert_allclose(still.metacentres, np.array([12, 40]) ** 2 / 36 - 1.5, rtol=5e-3)
    assert told in said
    assert "warn" not in said


def test_a_fine_round_mesh_keeps_its_volume_when_merged(prepared):
    surface, _ = prepared(gdf(cylinder(5, 4, 120, 20, 20)), panels=600)
    assert hydrostatics(surface.whole).volume == pytest.approx(np.pi * 100, rel=0.01)


def test_the_lid_covers_both_hulls_of_a_catamaran_and_not_the_gap(prepared):
    hulls = np.concatenate([box(breadth=3) + np.array([0, y, 0]) for y in (-5, 5)])
    cover = lid(prepared(gdf(hulls))[0])
    assert (np.abs(cover[..., 1] - 5) < 1.5).all()
    assert areas(cover).sum() > 0.7 * 40 * 3


@pytest.mark.parametrize(
    ("text", "options", "cause"),
    [
        (gdf(BOX[Z > -3]), {}, "hole|not closed"),
        (gdf(DECKED + np.array([0, 0, 3])), {}, "rao.draught=METRES"),
        (gdf(BOX), {"draught": 4}, "only 3 m high"),
        (gdf(BOX, "0 1"), {}, "ISY"),
        (gdf(BOX)[:-200], {}, "line 4 declares 80 panels"),
        (gdf(BOX[Z == -3]), {}, "no volume"),
        ("Dear colleague,\nthe mesh follows.\n", {}, "does not start as a .gdf"),
        ("Dear colleague", {"name": "a.mar"}, "cannot be read as a mesh"),
    ],
    ids=range(8),
)
def test_a_mesh_that_cannot_be_mended_is_refused(text, options, cause, prepared):
    with pytest.raises(SeastateError, match=cause):
        prepared(text, **options)


def test_keys_that_the_mesh_contradicts_are_warnings(prepared):
    _, said = prepared(gdf(BOX), displacement=2000, block=0.7)
    assert "warn: rao.displacement is 2000, and the mesh's is 1476" in said
    assert "warn: rao.block is not used" in said


def test_real_meshes_displace_what_their_programs_printed(data):
    for path, volume, x in (
        (data / "rao/wamit/tanker/tanker.gdf", 92314, 3.926),
        (data.parent / "field/rao/aqwa/ship_v14.gdf", 11124, 47.351),
    ):
        still = hydrostatics(from_mesh(Location(str(path)), HullOptions(), Remarks("rao")).whole)
        assert still.volume == pytest.approx(volume, rel=0.006)
        assert still.buoyancy[0] == pytest.approx(x, abs=0.15)
    with pytest.raises(InputError, match=r"higher-order|does not start"):
        from_mesh(Location(str(data / "rao/wamit/semisub/semisub.gdf")), HullOptions(), Remarks(""))
