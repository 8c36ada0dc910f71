"""Loops that run in NumPy while their work is small, and are compiled once it is large."""

from corrlib._stats.jit.loop import (
    Loop,
    always_compiling,
    compiled,
    followed_by,
    interpreter_seconds,
)
from corrlib._stats.jit.pieces import anywhere, each_lane, high_word, inlined, log, where

__all__ = [
    "Loop",
    "always_compiling",
    "anywhere",
    "compiled",
    "each_lane",
    "followed_by",
    "high_word",
    "inlined",
    "interpreter_seconds",
    "log",
    "where",
]
