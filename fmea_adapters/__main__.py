"""Run the command line as ``python -m fmea_adapters``."""

from fmea_adapters.cli import main

if __name__ == "__main__":
    main()
