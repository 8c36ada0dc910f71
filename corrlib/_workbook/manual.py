"""`corrlib manual`: the pages that are installed with corrlib."""

from pathlib import Path

from corrlib._base.errors import check_choice
from corrlib._workbook import bundle


def pages() -> dict[str, Path]:
    """The file of each page, by the page's name."""
    by_name = {path.stem: path for path in bundle.files(bundle.ROOT / "docs", "*.md")}
    by_name["data"] = bundle.ROOT / "data/README.md"
    return by_name


def list_pages() -> str:
    """Each page's name, file and title, and where to find what the pages leave out."""
    lines = [f"The manual lies in {bundle.ROOT}", ""]
    for name, path in pages().items():
        first_line = path.read_text(encoding="utf-8").partition("\n")[0]
        lines.append(f"  {name:<13} {_short_path(path):<21} {first_line.removeprefix('# ')}")
    lines += [
        "",
        "`corrlib manual NAME` prints a page.",
        "`corrlib reproduce NAME` writes a report that a page links to as reports/NAME.html.",
        "In Python, help(corrlib.correlate) and the like describe each function.",
    ]
    return "\n".join(lines) + "\n"


def read_page(name: str) -> str:
    """A page's text. It may be named as a link names it: docs/terms.md, or terms.md#section."""
    by_name = pages()
    file = name.partition("#")[0]
    for page, path in by_name.items():
        if file in (_short_path(path), f"{page}.md"):
            return path.read_text(encoding="utf-8")
    page = check_choice("page", name.lower(), by_name)
    return by_name[page].read_text(encoding="utf-8")


def _short_path(path: Path) -> str:
    return path.relative_to(bundle.ROOT).as_posix()
