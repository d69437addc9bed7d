"""python -m edgemetrics.report"""
import os
import sys


def run() -> int:
    # matplotlib reads these as it is imported, and fails on a fault in them.
    os.environ.update(MATPLOTLIBRC=os.devnull, MPLBACKEND="agg")
    try:
        from .main import main
    except ModuleNotFoundError as error:
        print(f"edgemetrics-report: {error} in {sys.executable}; install matplotlib for it",
              file=sys.stderr)
        return 2
    return main()


if __name__ == "__main__":
    sys.exit(run())
