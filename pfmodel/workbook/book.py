"""The path under which release 1 offered these. New code imports `pfmodel.xlsx.book`."""

from pfmodel.xlsx.book import FORMAT_VERSION, Book

__all__ = ["FORMAT_VERSION", "Book"]
