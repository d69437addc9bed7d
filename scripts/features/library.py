"""Times the library's calls through C++, C, Fortran and Python."""
import ctypes
import os
import statistics
import subprocess
import sys
import time
from collections.abc import Callable, Iterator, Mapping
from functools import partial
from pathlib import Path

import numpy as np

import edgemetrics

from .workload import Layout, Workload

HERE = Path(__file__).resolve().parent
ROOT = HERE.parents[1]
LEAST_TURN_SECONDS = 0.01

Times = dict[str, float]  # seconds, by interface


def build_drivers(build: Path, folder: Path) -> dict[str, ctypes.CDLL]:
    """Compiles each driver with the flags that the manual advises."""
    commands = {
        "C++": [os.environ.get("CXX", "c++"), "-std=c++20", str(HERE / "in_cpp.cpp")],
        "C": [os.environ.get("CC", "cc"), str(HERE / "in_c.c")],
        "Fortran": [os.environ.get("FC", "gfortran"), "-frecursive",
                    str(ROOT / "src/api/edgemetrics.f90"), str(HERE / "in_fortran.f90")]}
    drivers = {}
    for language, command in commands.items():
        driver = folder / f"{language}.so"
        subprocess.run([*command, "-O3", "-march=native", "-fPIC", "-shared", f"-I{ROOT}/include",
                        f"-L{build}", f"-Wl,-rpath,{build}", "-ledgemetrics", "-o", str(driver)],
                       cwd=folder, check=True)
        drivers[language] = ctypes.CDLL(str(driver))
    return drivers


def in_rounds(calls: Mapping[str, Callable[[], object]], rounds: int) -> Times:
    """Returns the median time of a call. Each round starts with another interface."""
    names = list(calls)
    seconds: dict[str, list[float]] = {name: [] for name in names}
    for number in range(rounds):
        for name in names[number % len(names):] + names[:number % len(names)]:
            start, count = time.perf_counter(), 0
            while (elapsed := time.perf_counter() - start) < LEAST_TURN_SECONDS:
                calls[name]()
                count += 1
            seconds[name].append(elapsed / max(count, 1))
    return {name: statistics.median(values) for name, values in seconds.items()}


def checked_call(language: str, driver: ctypes.CDLL, feature: str, work: Workload,
                 layout: Layout) -> Callable[[], object]:
    """Calls the feature once, from poisoned output, and compares every entry with Python's."""
    expected = work.expected(feature)
    work.poison()
    call = partial(driver.run_feature, feature.encode(), ctypes.byref(layout))
    status = call()
    found = np.asarray(work.reals if expected.dtype.kind == "f" else work.numbers)[:len(expected)]
    tolerance = 1e-11 if feature == "Loop.run" else 0  # numpy sums in another order
    if status != 0 or not np.allclose(found, expected, rtol=0, atol=tolerance):
        sys.exit(f"measure-features: {feature} through {language} failed, or differs from Python")
    return call


def measure_library(mesh: edgemetrics.Mesh, drivers: dict[str, ctypes.CDLL],
                    rounds: int) -> Iterator[tuple[str, Times]]:
    from_zero, from_one = Workload(mesh, 0), Workload(mesh, 1)
    works = {language: from_one if language == "Fortran" else from_zero for language in drivers}
    layouts = {language: work.layout() for language, work in works.items()}
    in_python = from_zero.features()
    for feature in [*in_python, "Loop", "Loop.run"]:
        calls = {language: checked_call(language, driver, feature, works[language],
                                        layouts[language])
                 for language, driver in drivers.items()}
        if feature in in_python:
            calls["Python"] = in_python[feature]
        yield f"`{feature}`", in_rounds(calls, rounds)
