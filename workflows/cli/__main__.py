"""``python -m workflows.cli`` is ``qsweep``."""

from workflows.cli import main

if __name__ == "__main__":
    main()
