"""The waves of one run after another at the job's position, in seastate's conventions."""

from collections import Counter

import numpy as np
import xarray as xr

from seastate_core import InputError, Producer, WindowContext
from seastate_core.conventions import Array, angle_between
from seastate_core.reading import Variable, distance, interpret_waves
from seastate_core.waves import regrid_direction, regrid_frequency
from seastate_plugins.sources.thredds.cell import nearest_wet
from seastate_plugins.sources.thredds.faults import UnusableRunError
from seastate_plugins.sources.thredds.grids import WARNING_DISTANCE, Cells, Site, coordinates
from seastate_plugins.sources.thredds.options import ThreddsOptions
from seastate_plugins.sources.thredds.run import Run
from seastate_plugins.sources.thredds.spectra import read_axes
from seastate_plugins.sources.thredds.sphere import in_words
from seastate_plugins.sources.thredds.store import Store

MOST_STEPS = 10_000  # asked of a server when the job has no period: over a year of hours
LONGEST_LEAD = np.timedelta64(46, "D")  # of any wave forecast: ECMWF's extended range


class Extract:
    def __init__(
        self, options: ThreddsOptions, producers: tuple[Producer, ...], context: WindowContext
    ) -> None:
        self._options, self._producers, self._context = options, producers, context
        self._site = Site(options.max_distance, context)
        self._parts: list[xr.Dataset] = []
        self._counts: Counter[str] = Counter()
        self.runs: list[Run] = []
        """Those that gave records."""

    def run(self, store: Store) -> Run:
        return Run(store, self._options, self._producers, self._context.role)

    def add(self, run: Run) -> bool:
        """Read a run's records within the job's period, and say whether it has any."""
        steps, early = self._steps(run)
        if not len(steps):
            return False
        context = self._context
        cells = self._cells(run, steps)
        if not (found := nearest_wet(run, cells, steps)):
            raise UnusableRunError(self._all_dry(run, cells))
        rank, series = found
        impossible = np.any(list(series.impossible.values()), axis=0)
        kept = ~(series.empty | impossible)
        if not kept.any():
            raise UnusableRunError(
                f"{run.store.name} has only missing or impossible values at this place and time. "
                "The cell may be under ice, or the file damaged."
            )
        steps = steps[kept]
        values = {name: one[kept] for name, one in series.values.items()}
        part = self._interpreted(run, values, steps, cells, rank)
        self._parts.append(part.assign_attrs(self._report_cell(cells, rank)))
        self.runs.append(run)
        self._counts.update(
            early=early,
            impossible=int(impossible.sum()),
            empty=int((series.empty & ~impossible).sum()),
            timeless=int(np.isnat(run.time).sum()),
        )
        if run.issue_origin:
            context.note(f"A file states no time of issue: {run.issue_origin} is taken.")
        if context.role == "forecast" and (run.time - run.issued)[steps].max() > LONGEST_LEAD:
            context.warn(
                "It is a long series with one time of issue, so its lead times mean nothing. "
                "For a forecast, give the catalogue of its runs."
            )
        return True

    def _steps(self, run: Run) -> tuple[Array, int]:
        """The steps to use, and how many of the period's lie before their issue."""
        job = self._context.job
        start, end = np.datetime64(job.start or run.first), np.datetime64(job.end or run.last)
        wanted = (run.time >= start) & (run.time <= end)
        early = wanted & (run.time < run.issued)
        if self._context.role == "forecast":
            wanted &= ~early
        if run.store.remote and not job.start and wanted.sum() > MOST_STEPS:
            raise InputError(
                f"it has {wanted.sum()} steps, from {run.first} to {run.last}. Say which you "
                "need with --set start=TIME and --set end=TIME."
            )
        return np.flatnonzero(wanted), int(early.sum())

    def _cells(self, run: Run, steps: Array) -> Cells:
        if run.geometry is None:
            unknown = np.array([np.nan])
            return Cells((), np.zeros((1, 0), int), unknown, unknown, unknown)
        first, last = ({run.along: slice(step, step + 1)} for step in (0, int(steps[-1])))
        cells = self._site.cells(run.store, run.geometry, first)
        if run.along in run.geometry.latitude.dims:
            later = coordinates(run.store, run.geometry, {**cells.where(0), **last})
            moved = distance((cells.latitude[0], cells.longitude[0]), *later).item()
            if moved > WARNING_DISTANCE:
                self._context.warn(
                    f"Its point moves by {moved / 1000:.0f} km, and is chosen by where it starts. "
                    "Check that its track follows yours."
                )
        return cells

    def _all_dry(self, run: Run, cells: Cells) -> str:
        if np.isnan(cells.distance[0]) or not self._site.position:
            return f"{run.store.name} holds only missing values or zeros. Check that it is at sea."
        return (
            f"{run.store.name} has no wet cell near {in_words(*self._site.position)}: the model "
            f"has land or ice there, or the run is not yet written. Check the position. "
            f"{self._site.widening(cells.reach)}"
        )

    def _interpreted(
        self, run: Run, values: dict[str, xr.Variable], steps: Array, cells: Cells, rank: int
    ) -> xr.Dataset:
        if run.fields.spectral:
            axes = read_axes(run).items()
            values |= {
                name: xr.Variable(run.store.variables[name].dims, axis) for name, axis in axes
            }

        def read(variable: Variable, factor: float) -> xr.Variable:
            return values.get(variable.name, xr.Variable((), np.nan)) * factor

        geometry, north = run.geometry, None
        if geometry and geometry.pole:
            north = geometry.pole.north(cells.latitude[rank], cells.longitude[rank])
        modelled = bool(geometry and (geometry.pole or not geometry.is_list))
        when = {"time": run.time[steps], "issued": run.issued[steps]}
        waves = interpret_waves(
            run.fields.found, read, when, self._context, modelled=modelled, grid_north=north
        )
        if "dir" not in waves.dims:
            return waves
        direction, order = np.unique(np.round(waves["dir"].values, 4) % 360.0, return_index=True)
        return waves.isel(dir=order).assign_coords(dir=direction).sortby("freq")

    def _report_cell(self, cells: Cells, rank: int) -> dict[str, float]:
        context, away = self._context, float(cells.distance[rank])
        latitude, longitude = float(cells.latitude[rank]), float(cells.longitude[rank])
        if np.isnan(latitude):
            context.note("It holds one site and does not say where, so no position is checked.")
            return {}
        attrs = {"latitude": latitude, "longitude": float(angle_between(longitude, 0.0))}
        place = in_words(latitude, longitude)
        if np.isnan(away):
            context.note(f"Its only point lies at {place}.")
            return attrs
        index = ", ".join(f"{dim} {part.start}" for dim, part in cells.where(rank).items())
        passed = f" The {rank} nearer are land, ice or empty." if rank else ""
        context.note(
            f"The nearest wet {'cell' if cells.diagonal else 'point'} is {place}"
            f"{index and f' ({index})'}, {away / 1000:.1f} km from the position.{passed}"
        )
        if away > max(WARNING_DISTANCE, cells.diagonal):
            context.warn(
                f"The waves are those at {place}, {away / 1000:.1f} km from the position. Check "
                "on a chart that the sea there is like yours."
            )
        return attrs | {"distance": away}

    def joined(self) -> xr.Dataset:
        """All records, with the cell of the newest run."""
        context, counts = self._context, self._counts
        if counts["early"]:
            fate = "left out, being no forecast" if context.role == "forecast" else "kept"
            context.note(f"{{}} steps before the run's time of issue are {fate}.", counts["early"])
        if counts["timeless"]:
            context.note("{} steps with no time are dropped.", counts["timeless"])
        if counts["empty"]:
            context.warn(
                "{} steps are dropped, because the model has no waves at all there. The cell may "
                "be under ice, or the run not yet fully written.",
                counts["empty"],
            )
        if counts["impossible"]:
            context.warn(
                "{} steps with impossible values are dropped. The file may be damaged: download it "
                "again.",
                counts["impossible"],
            )
        if len(self._parts) == 1:
            return self._parts[0]
        newest = max(self._parts, key=lambda part: part["issued"].values.max())
        parts = [self._on_grid_of(newest, part) for part in self._parts]
        whole = xr.concat(parts, "time", "all", "minimal", "override", join="exact")
        whole.attrs = newest.attrs
        return whole

    def _on_grid_of(self, newest: xr.Dataset, part: xr.Dataset) -> xr.Dataset:
        if ("efth" in part) != ("efth" in newest):
            raise InputError(
                "some of its files hold spectra and others parameters. Choose one kind with "
                f"--set {self._context.role}.files=PATTERN."
            )
        if (
            "dir" not in part.dims
            or "dir" not in newest.dims
            or all(part[axis].equals(newest[axis]) for axis in ("freq", "dir"))
        ):
            return part
        self._context.note("Spectra of older runs are put on the newest run's bins.")
        freq, direction = newest["freq"].values, newest["dir"].values
        efth = regrid_frequency(part["efth"].values, part["freq"].values, freq, axis=1)
        efth = regrid_direction(efth, part["dir"].values, direction)
        rest = part.drop_dims(["freq", "dir"]).assign_coords(freq=freq, dir=direction)
        return rest.assign(efth=(("time", "freq", "dir"), efth))
