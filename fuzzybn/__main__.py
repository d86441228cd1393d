"""Run the command line as ``python -m fuzzybn``."""

from fuzzybn.cli import main

if __name__ == "__main__":
    main()
