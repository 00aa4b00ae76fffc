"""The descriptions that plugins return from their hooks. Help and validation come from these."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, Any, Literal, Protocol

from pydantic import BaseModel

from seastate_core.plugin.context import Context
from seastate_core.plugin.location import Location
from seastate_core.plugin.options import Options

if TYPE_CHECKING:
    import xarray as xr
    from matplotlib.figure import Figure

NAME = r"[a-z][a-z0-9_-]+"  # two characters or more, so that C:\logs names no plugin


@dataclass(frozen=True, kw_only=True)
class Plugin:
    """What every descriptor has."""

    name: str
    summary: str
    options: type[BaseModel] = Options


@dataclass(frozen=True, kw_only=True)
class Reader(Plugin):
    """What sources and RAO providers have in common."""

    read: Callable[[Location, Any, Context], xr.Dataset]
    recognises: Callable[[Location], bool] | None = None
    fallback: bool = False
    needs_location: bool = True
    in_memory: bool = False


class IncrementalDecoder(Protocol):
    """Takes a log's bytes as they come. ``copy.deepcopy`` of it must give an independent one."""

    def feed(self, data: bytes, last: bool = False) -> xr.Dataset | None:
        """The samples that these bytes complete, if any. The ``last`` call gives all that are left."""


@dataclass(frozen=True, kw_only=True)
class Source(Reader):
    """A reader of motion, of waves (which serves forecasts too), or of a stored result.

    A format that holds several has one descriptor for each, under the same name.

    Parameters
    ----------
    name
        What users type: lower-case letters, digits, ``-`` and ``_``; two characters or more.
    summary
        One line.
    options
        The model of its keys. The function that does the work gets a validated instance.
    read
        ``read(location, options, context)`` gives a dataset in seastate's conventions.
    recognises
        A cheap test on the name and ``head``. Without one, users choose the plugin by name.
    fallback
        Give way to any other plugin that recognises the location, as a general format should.
    needs_location
        False where the options say everything, as for a model spectrum.
    in_memory
        Whether it takes a DataFrame or a Dataset, as ``location.data``, if it recognises that.
    role
        What it reads.
    blocks
        For motion: what ``read`` gives, a part at a time, so that a file of any size fits in
        memory.
    decoder
        For motion: a decoder for a log that starts as the location does, which ``watch`` feeds.
        Without one, ``watch`` gives ``read`` the log's head and its latest lines, again and again.
    model_sea
        For waves: whether they are a design sea, which holds at any time and was never measured.
        Plugins see this as the dataset's attribute ``model_sea``.
    """

    role: Literal["motion", "waves", "result"]
    blocks: Callable[[Location, Any, Context], Iterable[xr.Dataset]] | None = None
    decoder: Callable[[Location, Any, Context], IncrementalDecoder] | None = None
    model_sea: bool = False


@dataclass(frozen=True, kw_only=True)
class RaoProvider(Reader):
    """An RAO from a file, from a formula, or from the job's other inputs.

    Parameters
    ----------
    name
        What users type: lower-case letters, digits, ``-`` and ``_``; two characters or more.
    summary
        One line.
    options
        The model of its keys. The function that does the work gets a validated instance.
    read
        ``read(location, options, context)`` gives a dataset in seastate's conventions.
    recognises
        A cheap test on the name and ``head``. Without one, users choose the plugin by name.
    fallback
        Give way to any other plugin that recognises the location, as a general format should.
    needs_location
        False where the options say everything, as for a model spectrum.
    in_memory
        Whether it takes a DataFrame or a Dataset, as ``location.data``, if it recognises that.
    wraps
        Whether its location is another RAO's ``SRC``, which ``context.base()`` then gives.
    default
        Whether it learns the RAO from the motion in a job that asks for an RAO and names none.
    optional_location
        Whether both ``NAME`` and ``NAME:FILE`` serve. For the first, the location's address is empty.
    figures
        ``figures(location, options, context)`` gives figures for the report of any job that uses
        its RAO. It gets what ``read`` got, but a context without the motion. One that fails is a
        warning.
    """

    wraps: bool = False
    default: bool = False
    optional_location: bool = False
    figures: Callable[[Location, Any, Context], Iterable[Chart]] | None = None


@dataclass(frozen=True)
class Chart:
    """One figure of a report.

    Parameters
    ----------
    title
        A few words above the figure.
    caption
        How to read it, and what to doubt. Plain text, as is the title.
    draw
        ``draw(figure)`` fills an empty Matplotlib figure. It may set the height, but not the width.
        It is called once for each width that the report needs, such as a page's and a phone's.
    """

    title: str
    caption: str
    draw: Callable[[Figure], object]


@dataclass(frozen=True, kw_only=True)
class Estimator(Plugin):
    """A method that turns inputs into a result.

    Parameters
    ----------
    name
        What users type: lower-case letters, digits, ``-`` and ``_``; two characters or more.
    summary
        One line.
    options
        The model of its keys. The function that does the work gets a validated instance.
    needs
        The inputs that it cannot do without. ``"waves|forecast"`` means either.
    estimate
        ``estimate(options, context)``. The result's ``columns`` attribute orders its table.
    optional
        The inputs that a windowed estimator loads if the job has them. They are then read before
        the work starts, so that a fault in one shows at once.
    uses
        Estimators whose results it asks for, by name or by what they provide. The job may then set
        their keys too.
    provides
        What its result is, where others may ask for that and not care who makes it. Motion
        statistics are a log's ``sda`` and ``heading`` over ``time`` and ``response``.
    default_for
        The sets of inputs, such as ``"motion rao"``, on which it runs if the job names no
        estimator. Where several claim one set, the first that was found has it.
    windowed
        Whether each row of its result depends on one window of motion alone. It is then called for
        a block of windows at a time, on any worker, and not again for a block that is done. Its
        result's ``time`` must be the centres of ``motion.windows_of``, and its other axes must not
        depend on the motion. It sees wave records within a day of the block.
    answer
        ``answer(result)`` words the whole result in a sentence or two, as its ``summary``
        attribute. A windowed estimator needs it for that, since ``estimate`` sees only a block.
    figures
        ``figures(result, context)`` gives its figures for a report. One that fails is a warning.
        The context has the job's waves, forecast and RAO, if any, but never its motion.
    question
        What its result answers, such as ``"How steep are the waves?"``. It heads the estimator's
        section of a report.
    flags
        For each flag word of its own, a sentence on what it means and one on what to do about it.
        The command and the report show these. The core's words are explained already, and one that
        is given here replaces the core's explanation.
    """

    needs: tuple[str, ...]
    estimate: Callable[[Any, Context], xr.Dataset]
    optional: tuple[str, ...] = ()
    uses: tuple[str, ...] = ()
    provides: Literal["motion statistics", "rao"] | None = None
    default_for: tuple[str, ...] = ()
    windowed: bool = False
    answer: Callable[[xr.Dataset], str] | None = None
    figures: Callable[[xr.Dataset, Context], Iterable[Chart]] | None = None
    question: str = ""
    flags: Mapping[str, str] = field(default_factory=dict, hash=False)


Results = Mapping[str, "xr.Dataset"]
Charts = Mapping[str, Sequence[Chart]]


@dataclass(frozen=True, kw_only=True)
class Output(Plugin):
    """A writer, chosen by the ending of ``--out``.

    Parameters
    ----------
    name
        What users type: lower-case letters, digits, ``-`` and ``_``; two characters or more.
    summary
        One line.
    options
        The model of its keys. The function that does the work gets a validated instance.
    suffixes
        Endings in lower case, with the dot.
    write
        ``write(dataset, path, options)``. The path is a temporary one, moved into place after.
    report
        ``report(results, charts, path, options, context)`` puts a whole job in one file. The first
        two are by estimator. It is used in place of ``write``, and serves ``--report``.
    """

    suffixes: tuple[str, ...]
    write: Callable[[xr.Dataset, Path, Any], None]
    report: Callable[[Results, Charts, Path, Any, Context], None] | None = None
