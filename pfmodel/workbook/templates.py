"""The path under which release 1 offered these. New code imports `pfmodel.templates`."""

from pfmodel.templates import TEMPLATES, build

__all__ = ["TEMPLATES", "build"]

if __name__ == "__main__":
    from pfmodel.templates.__main__ import main

    main()
