"""The names under which `corrlib.notebook` asks for the running notebook's folders."""

from corrlib._workbook.bundle import notebook_folder, workbooks

__all__ = ["notebook_folder", "workbooks"]
