"""Lets ``python -m roadskel`` stand for ``roadskel``."""

from roadskel.cli.main import run

if __name__ == "__main__":
    run()
