"""The keys of `hull`."""

from typing import Annotated, Literal

from pydantic import Field

from seastate_core import Options, Speeds


class HullOptions(Options):
    length: float | None = Field(
        None,
        ge=0.1,
        le=1000,
        description="Length between perpendiculars in m. Not needed with a mesh.",
    )
    breadth: float | None = Field(
        None, ge=0.05, le=300, description="Breadth at the waterline in m. Not needed with a mesh."
    )
    draught: float | None = Field(
        None,
        ge=0.01,
        le=300,
        description="Mean draught in m. For a mesh, the waterline's height above its lowest point. "
        "Default: the mesh's z = 0.",
    )
    gm: float | None = Field(
        None,
        ge=0.001,
        le=1000,
        description="Transverse metacentric height in m. Default: from roll_period, or a guess.",
    )
    block: float | None = Field(
        None, ge=0.15, le=1, description="Block coefficient. Default: from displacement, or 0.7."
    )
    waterplane: float | None = Field(
        None,
        ge=0.5,
        le=1,
        description="Waterplane coefficient. Default: (1 + 2·block)/3, at least 0.7.",
    )
    displacement: float | None = Field(None, gt=0, description="Displacement in tonnes.")
    lcb: float | None = Field(
        None, description="Centre of buoyancy in m forward of amidships. Default: 0."
    )
    roll_period: float | None = Field(
        None,
        ge=0.1,
        le=200,
        description="Natural period of roll in s, as timed. Default: from gm and roll_gyration.",
    )
    roll_damping: float | None = Field(
        None,
        ge=0,
        le=1,
        description="Viscous roll damping as a fraction of critical, which adds to that of the "
        "radiated waves: 0.05 is 5 %. Default: 0.06.",
    )
    roll_gyration: float | None = Field(
        None,
        gt=0,
        le=300,
        description="Radius of gyration in roll in m, without added mass. Default: 0.35 times the "
        "breadth.",
    )
    pitch_gyration: float | None = Field(
        None,
        gt=0,
        le=1000,
        description="Radius of gyration in pitch and yaw in m. Default: 0.25 times the length.",
    )
    extra_damping: dict[
        Literal["surge", "sway", "heave", "roll", "pitch", "yaw"],
        Annotated[float, Field(ge=0, le=1e15)],
    ] = Field(
        default_factory=dict,
        description="extra_damping.MOTION=VALUE adds linear damping at the centre of gravity, as from "
        "moorings or thrusters, in N·s/m, or N·m·s/rad for a rotation.",
    )
    speeds: Speeds = Field(
        (),
        max_length=40,
        description="Speeds to compute, in m/s or as 12kn, besides 0 and the job's speed. "
        "Default: steps up to the highest speed in the motion log.",
    )
    unit: Literal["m", "cm", "mm", "ft", "in"] | None = Field(
        None,
        description="The mesh's length unit. Default: as the file states, or as the mesh's size "
        "suggests.",
    )
    panels: int | None = Field(
        None,
        ge=60,
        le=6000,
        description="About how many wetted panels to solve. Twice as many take five times as "
        "long, and 5000 take minutes. Default: 400, or up to 1600 for a mesh.",
    )
