"""Made-up timings of a 256-thread node, for the report's tests alone. They measure nothing."""
import copy
import json
from pathlib import Path

from conftest import ROOT

THREADS = [1, 2, 4, 8, 16, 32, 64, 128, 256]
# The threads up to which a strategy speeds up, and its cost on one thread over serial.
MODEL = {"atomic": (256, 5), "coloring": (16, 1.5), "block-coloring": (128, 1.2),
         "owner": (64, 1), "private": (8, 1.02)}
GAINS = {"normals/traditional": 1, "normals/proposed": 1.3, "normals/reuse": 1.6,
         "volumes/element": 1, "volumes/edge": 1.2, "residual/upwind": 1, "normals/ring": 6,
         "metrics/fused": 4}


def with_interval(key, stem, value, width):
    return {key: value, f"{stem}_low": value / width, f"{stem}_high": value * width}


def write(path, mesh="wing.su2", loops=tuple(GAINS), orders=("given", "hilbert"), width=1.03):
    stored = json.loads((ROOT / "results" / "cube.json").read_text())
    template = next(row for row in stored["benchmarks"] if "computed_barriers_64" in row)
    for described in ("form", "threaded", "contest", "unit", "disturbed"):
        template.pop(described, None)
    context = {**stored["context"], "groups": stored["context"]["groups"][:1],
               "command": f"edgemetrics scale --mesh {mesh}",
               "limits": [{"threads": threads, "bytes_per_second": 1e10 * min(threads, 40),
                           "flops_per_second": 4e10 * threads} for threads in THREADS]}
    context["groups"][0].update(twin_ratio=1.0, rounds=9, mesh=mesh)
    context["topology"].update(cpu_model="Made-up CPU", packages=2, numa_nodes=8, cores=128,
                               hardware_threads=256, cores_per_package=64, cores_per_numa_node=16)
    rows = []

    def add(study, order, algorithm, strategy, threads):
        limit, cost = MODEL.get(strategy, (1, 1))
        limit = 4 if (order, strategy) == ("given", "owner") else limit
        rings = GAINS[algorithm] > 2
        speedup = (threads ** 0.9 if rings else min(threads, limit)) / cost
        cells = 1e6 * threads if study == "weak" else 5e7
        seconds = 30e-9 * cells / (speedup * GAINS[algorithm])
        rows.append({**copy.deepcopy(template), "variant": f"{algorithm}/{strategy}", "mesh": mesh,
                     "order": order, "study": study, "omp_threads": threads, "cells": cells,
                     "threads_used": min(threads, 200) if rings else threads,
                     "compulsory_bytes": 70 * cells, "flops": 100 * cells,
                     "team_cache_bytes": 32e6 * -(-min(threads, 128) // 8),
                     **with_interval("median_seconds", "seconds", seconds, width),
                     **with_interval("speedup", "speedup", speedup, width),
                     **with_interval("gain_over_baseline", "gain", speedup * GAINS[algorithm],
                                     width)})

    for algorithm in loops:
        gain = GAINS[algorithm]
        for order in orders:
            if gain < 2:
                add("strong", order, algorithm, "serial", 1)
            for strategy in MODEL if gain < 2 else ["owner"]:
                for threads in THREADS:
                    add("strong", order, algorithm, strategy, threads)
                    if order == orders[-1] and algorithm in ("normals/proposed", "normals/ring"):
                        add("weak", order, algorithm, strategy, threads)
    Path(path).write_text(json.dumps({"context": context, "benchmarks": rows}))
