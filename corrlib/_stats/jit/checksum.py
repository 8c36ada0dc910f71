"""What ties the files on disk to one version of the loops' source."""

import zlib
from functools import cache
from pathlib import Path


@cache
def checksum() -> str:
    """From every source file that can hold a piece of a loop."""
    sources = (path.read_bytes() for path in sorted(Path(__file__).parents[1].rglob("*.py")))
    of_loops = b"".join(source for source in sources if b"corrlib._stats.jit" in source)
    return f"{zlib.crc32(of_loops):x}"
