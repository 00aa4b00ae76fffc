"""Variables that are not understood, and may hold waves that are otherwise lacking."""

import re
from collections.abc import Collection

from seastate_core import Reporter
from seastate_core.plugin.producer import bare, first_match
from seastate_core.reading.fields import WaveFields
from seastate_core.reading.labels import meaning

_NOT_THE_WAVES = r"wind.{0,2}dir|cur|gust|spread|dev|ship|vessel|flag|qc|stokes|flux|sea.?water|ice"
_OF_A_SYSTEM = (
    r"^(hs|hm0)[ _]?(([abfpvw]|part\w*)[ _]?\d?|[0-3])$|^h(sw|ww|swell|sea|wind)\d?$"
    r"|^(?=.*(swell|wind.?(sea|wave)|partition))(?!.*(max|flag|qc)).*height"
)
# For each of our names: what it is, and how labels that are not in the vocabulary hint at it.
_HINTS = {
    "tp": ("a peak period", r"^(?!.*(flag|qc))(tp|.*(peak.*per|per.*peak|t_?peak))"),
    "dm": (
        "the waves' direction",
        rf"^(?!.*({_NOT_THE_WAVES})).*(dir(?!ect(?!ion))|theta|wave.*heading)",
    ),
    "hs_swell": ("the height of one wave system", _OF_A_SYSTEM),
}


def warn_of_missed(fields: WaveFields, names: Collection[str], context: Reporter) -> None:
    """``names`` are those of ours that have values."""
    if fields._ours or "efth" in names:
        return
    systems = [name[2:] for name in names if name.startswith("hs_")]
    directed = [f"dm{one}" in names or f"dpm{one}" in names for one in ("", *systems)]
    has = {
        "tp": any(name.startswith("tp") for name in names),
        "dm": directed[0] or (bool(systems) and all(directed[1:])),
        "hs_swell": len(systems) > 1,
    }
    left_out = fields._producer.names if fields._producer else {}
    for name, (what, hint) in _HINTS.items():
        if has[name] or name in fields._options.columns:
            continue
        labels = [
            one.name[:40]
            for one in fields._unknown
            if any(
                re.search(hint, bare(text).lower()) for text in (one.name, one.text("long_name"))
            )
            if not (meaning(one.name, "waves") or first_match(left_out, one.name))
        ]
        if labels:
            key = f"{context.role}.columns.{name}"
            context.warn(
                f"nothing is read from {' or '.join(labels[:4])}, which may hold {what}. If so, name "
                f'it, as in --set "{key}={labels[0]}". If not, give that key an empty value.'
            )
