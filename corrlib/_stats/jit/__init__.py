"""Loops that run in NumPy while their work is small, and are compiled once it is large."""

from corrlib._stats.jit.loop import Loop, compiled, effort, followed_by
from corrlib._stats.jit.pieces import anywhere, each_lane, high_word, inlined, log, where

__all__ = [
    "Loop",
    "anywhere",
    "compiled",
    "each_lane",
    "effort",
    "followed_by",
    "high_word",
    "inlined",
    "log",
    "where",
]
