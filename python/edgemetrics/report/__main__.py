"""python -m edgemetrics.report"""
import sys


def run() -> int:
    try:
        from .main import main
    except ModuleNotFoundError as error:
        print(f"edgemetrics-report: {error} in {sys.executable}; install matplotlib for it",
              file=sys.stderr)
        return 2
    return main()


if __name__ == "__main__":
    sys.exit(run())
