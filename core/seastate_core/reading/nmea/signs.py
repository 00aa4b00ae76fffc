"""What a positive value of each motion means in a log, and how that is known."""

from collections.abc import Mapping

from seastate_core import Reporter
from seastate_core.reading import Clue, settle
from seastate_core.reading.nmea.options import LogOptions

OURS = {"heave": "up", "roll": "port-up", "pitch": "bow-down"}
_OPPOSITE = {"up": "down", "port-up": "port-down", "bow-up": "bow-down"}
_OPPOSITE |= {back: forth for forth, back in _OPPOSITE.items()}
_CONCLUSIVE = 0.5  # the correlation with altitude above which the sign of heave is certain


class Signs:
    """``usual`` holds the format's own signs, and ``positive`` those that are followed."""

    def __init__(
        self,
        usual: Mapping[str, str],
        unconfirmed: tuple[str, ...],
        stated: tuple[str, ...],
        options: LogOptions,
    ) -> None:
        self.usual, self.unconfirmed, self.stated = usual, unconfirmed, stated
        self.given = {motion: getattr(options, f"{motion}_positive") for motion in OURS}
        self.positive = {motion: self.given[motion] or usual[motion] for motion in OURS}

    def report(self, motion: str, title: str, correlation: float, context: Reporter) -> None:
        """Settle one sign. ``correlation`` is that of the motion, as it was read, with altitude."""
        key, sense = f"{context.role}.{motion}_positive", self.positive[motion]
        r, checked = f"r = {correlation:.2f}", abs(correlation) > _CONCLUSIVE
        clues = {"key": Clue(sense, key)} if self.given[motion] else {}
        fix = (
            f"Check the sensor's setup, and say which it is with --set {key}={sense} or "
            f"={_OPPOSITE[sense]}."
        )
        doubt = f"the sign of {motion} in {title} is not certain"
        if contrary := correlation < -_CONCLUSIVE:
            doubt = f"its heave falls as its altitude rises ({r}), so the sign of heave is probably wrong"
            fix = f"Unless {context.role}.flip reverses it already, give --set {key}={_OPPOSITE[sense]}."
        if motion in self.unconfirmed and not clues:
            agrees = Clue(sense, f"it agrees with the logged altitude, {r}")
            clues = (
                {"evidence": agrees} if checked and not contrary else {"guess": Clue(sense, doubt)}
            )
        elif contrary:
            context.warn(f"{doubt}. {fix}")
        elif checked:
            context.note(f"The sign of heave agrees with the logged altitude ({r}).")
        # A key that altitude has checked needs no second opinion.
        if motion in self.stated and not (clues and checked):
            clues["stated"] = Clue(self.usual[motion], "its header")
        elif motion not in self.unconfirmed and not (clues and checked):
            clues["producer"] = Clue(self.usual[motion], f"the definition of {title}")
        settle(context, f"positive {motion}", fix=fix, **clues)
