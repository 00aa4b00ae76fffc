"""The ``flag`` column of a result: its words, what each means, and what to do about it."""

from collections import Counter
from collections.abc import Iterable, Mapping

import numpy as np
import xarray as xr

from seastate_core.conventions import Array

MEANINGS = {
    "gap": "Data is missing: motion samples, or a wave record's height, period or direction. See "
    "what the input holds with `seastate inspect`, and trust the rows on either side more.",
    "short": "The record fills only a part of the window, so its statistics scatter more. Give a "
    "longer record, or a shorter window.",
    "sparse": "The samples are over 1.5 s apart, so short waves are lost. Log the motion once a "
    "second or faster.",
    "turning": "The vessel turned in this window, so the waves came from no single side. Use the "
    "windows before and after the turn.",
    "changing_speed": "The speed varied by over 1 m/s in this window, which blurs the periods. Use "
    "the windows of steady speed.",
    "under_way": "The vessel is under way, and so meets the waves at other periods than their own. "
    "To predict her motion, or to find the sea with whittle, give an RAO for her speed: --rao hull "
    "computes one from her main dimensions.",
    "no_speed": "The log has no speed here, and the vessel is taken to be at rest. If she was "
    "moving, give her speed with --set speed=SPEED.",
    "no_heading": "The vessel's heading is not known, so the waves cannot be related to north. Log "
    "it, or give it with --set heading=DEGREES.",
    "low_signal": "The motion is little more than a sensor's noise. If the sea was not calm, check "
    "the log's units with `seastate inspect`.",
    "dead_channel": "A logged motion stands still or shows only noise, and is left out. Check the "
    "sensor and its cable.",
    "outside_rao": "Some of the waves lie at periods or headings that the RAO does not cover, so the "
    "result may be too low. Compute the RAO for more periods, and for 0 to 180°.",
    "unsupported": "Over half of the motion comes from periods or directions at which the learned "
    "RAO had no data. Learn it from more varied seas and headings.",
    "too_steep": "The sea that fits the motion is steeper than waves can stand, so none is given. "
    "Check that the speed is logged or given, that the RAO is this vessel's, and the log's units.",
    "no_direction": "These motions cannot tell where the waves come from, but Hs and Tp still hold. "
    "Give heave, roll and pitch, and an RAO with phases.",
    "vague_direction": "The wave direction is uncertain by over 25°, as it is in opposing seas. Look "
    "at the directional spectrum rather than at the mean direction.",
    "no_heave": "Hs comes from motions other than heave, and may be far out. Go by its interval, and "
    "log heave if you can.",
    "sensor_place": "Heave fits another point on the hull far better, and Hs may be 30 % off. Give "
    "the sensor's place with --set motion.point=[X,Y,Z], or find it with --estimator calibrate.",
    "off_forecast": "The motion contradicts the forecast's periods or directions, so only the "
    "forecast's Hs was used. Check its position and times.",
    "poor_fit": "The estimate does not reproduce the measured motions, so do not rely on it. Check "
    "that the RAO is this vessel's at this loading, and the log's units, signs and motion.point.",
    "wrong_sign": "The motions fit the RAO only if one of them is reversed, so the wave direction is "
    "likely wrong. Check the sensor's axes, and reverse that motion with --set motion.flip=NAME.",
    "failed": "The fit did not converge, so there are no numbers. Check the log's units with "
    "`seastate inspect`, or try another estimator.",
    "short_history": "Too few days of past forecasts and measurements are given to calibrate this "
    "lead time, so the interval is wide. Give more of both.",
    "beyond_history": "The forecast is over a quarter higher than any that the calibration was "
    "learned from. Add a margin of your own.",
}
"""The words that the core raises, each with its meaning and then what to do about it."""

_UNEXPLAINED = "Its estimator does not explain this flag. See that plugin's manual."


def flags(raised: Mapping[str, Array], earlier: Array | None = None) -> Array:
    """The ``flag`` column of a result.

    Parameters
    ----------
    raised
        For each flag word, a boolean array of the rows that get it. The arrays broadcast.
    earlier
        Flags that the rows already have, as text. The new words follow these.

    Returns
    -------
    Text in the broadcast shape: each row's words separated by spaces, or empty.
    """
    shapes = [np.shape(array) for array in (*raised.values(), earlier) if array is not None]
    rows: Array = np.full(np.broadcast_shapes(*shapes), "").astype(object)
    if earlier is not None:
        rows[...] = earlier
    for word, condition in raised.items():
        where = np.broadcast_to(condition, rows.shape)
        rows[where] = [f"{words} {word}".lstrip() for words in rows[where]]
    return rows.astype(str)


def _distinct(flag: Array) -> tuple[list[list[str]], Array]:
    """The words of each distinct flag, and which of those each row has."""
    texts, which = np.unique(np.asarray(flag).astype(str), return_inverse=True)
    return [text.split() for text in texts.tolist()], which.reshape(np.shape(flag))


def flagged(flag: Array, *words: str) -> Array:
    """Whether each row of a ``flag`` column has any of these ``words``."""
    each, which = _distinct(flag)
    return np.array([not set(words).isdisjoint(held) for held in each], bool)[which]


def unflagged(flag: Array, *words: str) -> Array:
    """A ``flag`` column with these ``words`` taken out."""
    each, which = _distinct(flag)
    return np.array([" ".join(w for w in held if w not in words) for held in each], str)[which]


def flag_counts(flag: Iterable[object]) -> dict[str, int]:
    """How many rows of a ``flag`` column have each word, the most common first."""
    texts = Counter(text for text in flag if isinstance(text, str))
    counts: Counter[str] = Counter()
    for text, count in texts.items():
        counts.update(dict.fromkeys(text.split(), count))
    return dict(counts.most_common())


def with_flag_meanings(result: xr.Dataset, own: Mapping[str, str]) -> xr.Dataset:
    """The result with a line ``word: meaning`` for each flag in it, as ``flag_explanations``."""
    words = flag_counts(result["flag"].values.ravel().tolist()) if "flag" in result else {}
    known = MEANINGS | dict(own)
    lines = [f"{word}: {' '.join(known[word].split())}" for word in words if word in known]
    return result.assign_attrs(flag_explanations="\n".join(lines)) if lines else result


def flag_meaning(result: xr.Dataset, word: str) -> str:
    """What a flag ``word`` means in a ``result``, and what to do about it."""
    stored = str(result.attrs.get("flag_explanations", ""))
    lines = (line.partition(": ") for line in stored.splitlines())
    return {one: meaning for one, _, meaning in lines}.get(word, MEANINGS.get(word, _UNEXPLAINED))
