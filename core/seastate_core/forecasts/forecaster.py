"""The forecaster: it joins the physics forecast, the measured history and the regressions."""

from collections.abc import Collection, Iterator, Sequence

import numpy as np
import xarray as xr
from pydantic import Field

from seastate_core import EstimatorContext, InputError, JobError, Options, Role, Time, plural
from seastate_core.conventions import Array
from seastate_core.forecasts import diagnostics, history
from seastate_core.forecasts.cases import Model, QuantityHistory, covariates_of, updates_of
from seastate_core.forecasts.dependence import Dependence
from seastate_core.forecasts.outlook import Outlook
from seastate_core.forecasts.physics import HS, Physics, Predicted
from seastate_core.forecasts.regression import EDGES, Regression, meaning
from seastate_core.forecasts.timeline import timeline
from seastate_core.seakeeping import parse_response

_FAR_BEYOND = 1.25  # times the highest forecast that was learned from
_MAX_DRAWN = 50_000_000  # values for one forecast


class ForecastOptions(Options):
    """The options of any plugin that calibrates a forecast. Subclass this to add others.

    Parameters
    ----------
    model
        The error model: ``log``, or ``basic`` or ``ar2``, which are equations 8 and 9 of
        Milne et al. (2026).
    train_until
        Train on what was known at this time in UTC, and replay each later forecast. Default: train
        up to the newest forecast's issue, and give only that forecast.
    draws
        The number of random draws from each forecast.
    seed
        The seed of the random numbers.
    """

    model: Model = Field(
        "log",
        description="The error model. basic: a straight line with independent errors. ar2: each error "
        "depends on the last two, and grows with the forecast. log: relative errors, which depend on "
        "the latest error and on the mean error of the last 12 h.",
    )
    train_until: Time | None = Field(
        None,
        description="Learn from what was known at this time, and replay each forecast issued after "
        "it. Default: learn up to the newest forecast's issue, and give only that forecast.",
    )
    draws: int = Field(
        2000, ge=100, le=20_000, description="The number of random draws from each forecast."
    )
    seed: int = Field(0, ge=0, description="Seed of the random numbers.")


class Forecaster:
    """Calibrated forecasts of Hs and of responses, from the job's inputs.

    It gives the newest forecast, or with ``train_until`` each one to replay. With no ``--forecast``,
    the job's waves serve as one uncalibrated forecast. Nothing enters a forecast that was not known
    at its issue.

    Hs is calibrated on ``--waves`` and responses on ``--motion``, so a plugin that uses this class
    must list ``"motion statistics"`` in ``uses``.

    Parameters
    ----------
    names
        The quantities: ``hs``, and responses such as ``crane.heave``, whose ``sda`` is forecast.
    options
        The error model, the training period and the draws.
    context
        Supplies the inputs, and takes the notes and warnings.
    always_draw
        Whether a quantity that is measured, but has no history yet, is drawn from the prior.
        Otherwise it is the physics forecast alone.
    columns
        Those of ``names`` that are further columns of the forecast, such as ``wind``. They are
        never calibrated.
    allows_outside
        Whether the caller adds each outlook's ``allowance``, which makes needless the warning of
        waves beyond the RAO's frequencies.

    Attributes
    ----------
    names, units : list of str
        The quantities and their units.
    calibrated : shape (quantity,), bool
        Whether each quantity is drawn at random, and not just the physics forecast.
    directional : bool
        Whether the heading affects the forecast.

    References
    ----------
    Milne et al. (2026), equations 8 and 9.
    """

    def __init__(
        self,
        names: Sequence[str],
        options: ForecastOptions,
        context: EstimatorContext,
        *,
        always_draw: bool = False,
        columns: Collection[str] = (),
        allows_outside: bool = False,
    ) -> None:
        self.names, self._options, self._context = list(names), options, context
        self._role: Role = "forecast" if context.has("forecast") else "waves"
        self._responses = [name for name in names if name not in (HS, *columns)]
        self._allows_outside = allows_outside
        self._choose_forecasts()
        self._physics = Physics(names, (HS, *columns), self._role, self._rao(), context)
        self.units, self.directional = self._physics.units, self._physics.directional
        self._observe()
        self._fits: dict[int, Regression] = {}
        if self._series and self._role == "forecast":
            self._learn(always_draw)
        self.calibrated = np.array([index in self._fits for index in range(len(names))])

    @staticmethod
    def measurable(context: EstimatorContext) -> list[str]:
        """The responses that the job's motion gives by default, and that its RAO can predict.

        Parameters
        ----------
        context
            Supplies the motion statistics and the RAO.

        Returns
        -------
        list of str
            Names for ``Forecaster``.
        """
        if not context.has("rao"):
            raise JobError("a forecast of motion needs an RAO. Add --rao SRC.")
        return history.measurable(context)

    def _choose_forecasts(self) -> None:
        """Set the timeline, the end of training, and the indices of the forecasts to give."""
        context, until = self._context, self._options.train_until
        waves, hindcast = context.load(self._role), self._role == "waves"
        time, source = waves["time"].values, waves.attrs["source"]
        if hindcast and until:
            raise JobError(
                "estimator.train_until replays forecasts, and the job has none. Add --forecast SRC."
            )
        issued = np.full(len(time), time[0]) if hindcast else waves["issued"].values
        newest = issued[-1].astype("M8[m]")
        if time[-1] < issued[-1]:
            raise InputError(
                f"{source}: the forecast issued at {newest} has no time after its issue. Check that "
                "issued and time are not swapped, and the job's end."
            )
        if early := np.count_nonzero(time < issued):
            context.note(
                f"Times before a forecast's own issue are left out: {plural(early, 'record')}."
            )
        measured = not hindcast and (context.has("motion") or context.has("waves"))
        self._line = line = timeline(issued, time, hourly=measured, hindcast=hindcast)
        self._until = np.datetime64(until, "ns") if until else line.issues[-1]
        self._shown = range(int(np.sum(line.issues <= self._until)) - (not until), len(line.issues))
        if not self._shown:
            raise JobError(
                f"no forecast was issued after estimator.train_until, {until}: the newest in "
                f"{source} is from {newest}. Give an earlier time, or remove the key."
            )

    def _rao(self) -> xr.Dataset | None:
        if not self._responses:
            return None
        if not self._context.has("rao"):
            for name in self._responses:
                parse_response(name, self._context.job)  # a misspelt name is the likelier fault
            names = ", ".join(self._responses)
            raise JobError(f"a forecast of {names} needs an RAO. Add --rao SRC.")
        start = self._context.job.start
        if self._role == "waves" or (start and self._until <= np.datetime64(start)):
            return self._context.load("rao")
        # An RAO that is learned from the motion must not have seen what it is to forecast.
        return self._context.variant(end=self._until.astype("M8[us]").item()).load("rao")

    def _observe(self) -> None:
        """Put the measurements on the timeline, with each row's heading and that at each issue."""
        context, line = self._context, self._line
        self._series: dict[str, history.Series] = {}
        self._heading = np.full(len(line.time), np.nan)
        self._issue_heading = np.full(len(line.issues), np.nan)
        if HS in self.names and self._role == "forecast" and context.has("waves"):
            self._series[HS] = history.measured_hs(self._until, context)
        if self._responses and context.has("motion"):
            units = dict(zip(self.names, self.units, strict=True))
            table = history.measured_table(self._responses, context)
            measured, course = history.measured_motion(table, units, self._until, context)
            self._series |= measured
            self._heading = history.heading_at(course, line.time)
            self._issue_heading = history.degrees(course.last(line.issues))
            if self.directional and self._role == "forecast":
                self._assume_heading(course)
                diagnostics.report_old_heading(course, line.issues[-1], context)
        self._observed = np.full((len(line.time), len(self.names)), np.nan)
        for name, series in self._series.items():
            self._observed[:, self.names.index(name)] = np.sqrt(np.abs(series.mean(line.time, 2)))

    def _assume_heading(self, course: history.Series) -> None:
        """Where no heading had been logged by the end of training, the job's stands in."""
        heading = self._context.job.heading
        early = course.values[course.time + course.length // 2 <= self._until]
        if np.isfinite(early).any() or not len(early):
            return
        if heading is None:
            raise JobError(
                "the forecast has directions and the measured motion has no heading, so the two "
                "cannot be compared. Give the heading that the vessel had with --set heading=DEGREES."
            )
        self._context.note(
            f"The motion has no heading, so it is taken to have been the job's, {heading:g}°."
        )
        self._heading[np.isnan(course.mean(self._line.time))] = heading % 360.0
        self._issue_heading[np.isnan(self._issue_heading)] = heading % 360.0

    def _learn(self, always_draw: bool) -> None:
        """Fit a regression to each measured quantity, and the dependence between their errors."""
        line, options = self._line, self._options
        # Covariates use the heading known at the issue. Errors use the heading that the vessel had.
        at_issue = self._issue_heading[line.forecast]
        steady = self._physics.at(line, np.arange(len(line.time)), at_issue)
        raw, covariates = steady.sda.copy(), covariates_of(line, steady.sda, steady.period)
        if self.directional:
            observed = np.isfinite(self._observed).any(axis=1) & (line.time <= line.issued[-1])
            turned = np.flatnonzero(observed & (self._heading != at_issue))
            raw[turned] = self._physics.at(line, turned, self._heading[turned]).sda
        updates = updates_of(line, steady.sda)
        for name, series in self._series.items():
            index = self.names.index(name)
            columns = (each[:, index] for each in (raw, covariates, self._observed, updates))
            past = QuantityHistory(line, series.delay, *columns)
            known = past.known(self._until)
            if known.any() or always_draw:
                usual = 1.0 if known.any() else self._typical_size(index)
                fit = Regression(name, past, options.model, self._until, usual, options.seed)
                self._fits[index] = fit
                diagnostics.report_fit(name, fit, self._until, self._shown, self._context)

        if self._fits:
            residuals = np.array([fit.residuals for fit in self._fits.values()])
            self._dependence = Dependence(line, residuals.T, options.draws, options.seed)

    def _typical_size(self, index: int) -> float:
        """The typical size of a quantity that has no measurements yet: its median forecast."""
        rows = self._line.rows(self._shown[0])
        raw = self._physics.at(self._line, rows, self._planned(self._shown[0], rows)).sda[:, index]
        return float(np.median(raw[raw > 0])) if (raw > 0).any() else 1.0

    def _planned(self, forecast: int, rows: Array) -> Array:
        """The job's heading, or else the last one logged by the issue. For waves, as logged."""
        if (heading := self._context.job.heading) is not None:
            return np.full(len(rows), heading % 360.0)
        if self._role == "waves":
            return self._heading[rows]
        return np.full(len(rows), self._issue_heading[forecast])

    def outlooks(self, headings: Sequence[float] = ()) -> Iterator[Iterator[Outlook]]:
        """The forecasts in order of issue, each on one or more headings.

        Parameters
        ----------
        headings
            In degrees, clockwise from true north. Default: the job's heading, or else the last one
            that was logged by the forecast's issue.

        Yields
        ------
        iterator of Outlook
            For each forecast, an outlook on each heading. All headings use the same random numbers.
        """
        line, context = self._line, self._context
        each = [line.rows(forecast) for forecast in self._shown]
        rows = np.concatenate(each)
        if len(headings):
            courses = np.repeat(np.mod(headings, 360.0)[:, None], len(rows), axis=1)
        else:
            courses = np.concatenate(list(map(self._planned, self._shown, each)))[None]
            self._report_heading(courses[0])
        if self._fits and max(map(len, each)) * len(self.names) * self._options.draws > _MAX_DRAWN:
            raise JobError(
                f"one forecast has {max(map(len, each))} times, too many to draw. If the file holds "
                "several forecasts, give it a column issued. Otherwise ask for fewer draws with "
                "--set estimator.draws=N."
            )
        predicted = self._physics.at(line, np.tile(rows, len(courses)), courses.ravel())
        diagnostics.report_physics(self.names, predicted, self._allows_outside, context)

        def on_each_heading(forecast: int, own: Array) -> Iterator[Outlook]:
            for index in np.arange(len(courses))[:, None] * len(rows) + own - rows[0]:
                yield self._outlook(forecast, own, courses.flat[index], predicted.select(index))

        forecasts = map(on_each_heading, self._shown, each)
        yield from context.progress(forecasts, "forecasts", len(each))

    def _outlook(self, forecast: int, rows: Array, heading: Array, physics: Predicted) -> Outlook:
        line, raw, count = self._line, physics.sda, self._options.draws if self._fits else 1
        draws = np.repeat(raw[..., None], count, axis=2)
        uncalibrated, beyond, foreknown = np.zeros((3, *raw.shape), bool)
        for order, (index, fit) in enumerate(self._fits.items()):
            origin = fit.past.origin(forecast, fit.scale)
            centre, spread = fit.predict(rows, raw[:, index], origin, count)
            noise = self._dependence.noise(line.lead[rows])[:, order]
            foreknown[:, index] = ~fit.past.ahead[rows]
            draws[:, index] = fit.scale.value(raw[:, index, None], centre + spread * noise)
            uncalibrated[:, index] = fit.uncalibrated(line.lead[rows])
            beyond[:, index] = raw[:, index] > _FAR_BEYOND * fit.scale.highest
        return Outlook(
            issued=line.issues[forecast],
            time=line.time[rows],
            lead=line.lead[rows],
            own=line.share[rows] == 0,
            joined=line.joined[rows],
            heading=heading,
            raw=raw,
            mpm_factor=physics.mpm / np.where(raw > 0, raw, 1.0),
            draws=draws,
            observed=self._observed[rows],
            foreknown=foreknown,
            observed_heading=np.where(self.directional, self._heading[rows], np.nan),
            doubts=physics.flags | {"short_history": uncalibrated, "beyond_history": beyond},
            allowance=physics.allowance,
        )

    def _report_heading(self, heading: Array) -> None:
        if not self.directional or self._context.job.heading is not None:
            return
        if np.isnan(heading).all():
            raise JobError(
                f"there are directions in the {self._role}, so the vessel's heading is needed, and no "
                "log gives it for that time. Give it with --set heading=DEGREES."
            )
        if self._role == "forecast":
            self._context.note(
                "The vessel is taken to keep the heading last logged before the forecast's issue, "
                f"{heading[-1]:.0f}° for the newest. Give another with --set heading=DEGREES."
            )

    def posterior(self) -> xr.Dataset:
        """The regression coefficients and diagnostics of the calibrated quantities.

        At least one quantity must be calibrated.

        Returns
        -------
        xarray.Dataset
            Over (``band``, ``response``), where ``band`` is the hour at which a band of horizons
            starts. It holds each coefficient's posterior mean and standard deviation (``b0``,
            ``b0_sd``, ...), and ``days``, ``autocorrelation``, ``rhat`` and ``ess``.
        """
        tables = [self._fits[index].summary() for index in sorted(self._fits)]
        bands = EDGES[:-1]
        about = {"units": "h", "long_name": "shortest horizon that is fitted, up to the next band"}
        result = xr.Dataset()
        for name in max(tables, key=len):
            values = np.array([table.get(name, bands * np.nan) for table in tables]).T
            result[name] = ("band", "response"), values, {"long_name": meaning(name)}
        result.coords["band"] = "band", bands.astype(int), about
        result.coords["response"] = np.array(self.names)[self.calibrated]
        longest = self._line.lead[self._line.first[self._shown[0]] :].max()
        return result.isel(band=bands <= longest)
