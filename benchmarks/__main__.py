"""``python -m benchmarks [NAME]...`` runs the named benchmarks, or all of them."""

import importlib
import pkgutil
import sys
import warnings

import benchmarks
from seastate import SeastateWarning

names = [m.name for m in pkgutil.iter_modules(benchmarks.__path__) if not m.name.startswith("_")]
if unknown := set(sys.argv[1:]) - set(names):
    sys.exit(f"No benchmark is named {', '.join(unknown)}. Choose from: {', '.join(names)}.")
warnings.simplefilter("ignore", SeastateWarning)
for name in sys.argv[1:] or names:
    module = importlib.import_module(f"benchmarks.{name}")
    print(f"\n## {name}: {module.__doc__.splitlines()[0]}\n", flush=True)
    try:
        module.main()
    except benchmarks.MissingDataError as reason:
        print(f"Skipped: {reason}")
