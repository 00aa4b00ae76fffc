"""Capytaine, imported on demand and kept off the user's terminal."""

import importlib
import logging
import os
import tempfile
import warnings
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from typing import Any

from seastate_core import InputError

_CACHE_VARIABLE = "CAPYTAINE_CACHE_DIR"


@contextmanager
def library(name: str) -> Iterator[Any]:
    """A package of the extra ``hull``, whose logging and warnings are dropped while it is in use."""
    logger, silence = logging.getLogger(name), logging.NullHandler()
    with ExitStack() as stack:
        stack.callback(setattr, logger, "propagate", logger.propagate)
        logger.propagate = False
        # On import, Capytaine gives the root logger a handler unless it has one.
        for each in (logger, logging.root):
            each.addHandler(silence)
            stack.callback(each.removeHandler, silence)
        # It also makes a cache folder, which we do not use, and fails if home is read-only.
        if _CACHE_VARIABLE not in os.environ and _is_home_locked():
            os.environ[_CACHE_VARIABLE] = stack.enter_context(tempfile.TemporaryDirectory())
            stack.callback(os.environ.pop, _CACHE_VARIABLE)
        stack.enter_context(warnings.catch_warnings())
        warnings.filterwarnings("ignore", module=f"({name}|numpy|scipy)")
        try:
            module = importlib.import_module(name)
        except ImportError as error:
            raise InputError(
                f"hull needs the {name} package ({error}). Install it with pip install capytaine "
                'trimesh, or in a clone with seastate\'s extra: pip install ".[hull]"'
            ) from None
        yield module


def _is_home_locked() -> bool:
    from platformdirs import user_cache_path

    try:
        folder = user_cache_path("capytaine", appauthor=False, ensure_exists=True)
    except OSError:
        return True
    return not os.access(folder, os.W_OK)
