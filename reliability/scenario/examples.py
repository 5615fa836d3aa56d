"""Where the example scenarios are."""

from pathlib import Path

_PACKAGE = Path(__file__).parents[1]
# A wheel carries them within the package, and a checkout has them beside it.
EXAMPLES = (
    _PACKAGE / "examples" if (_PACKAGE / "examples").is_dir() else _PACKAGE.parent / "scenarios"
)
