"""Error bars for correlations."""

from corrlib._errors import InputError

__version__ = "1.0.0"
__all__ = ["InputError"]
