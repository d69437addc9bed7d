"""examples/scale.sbatch, with stand-ins for the program and for scontrol."""
import os
import signal
import subprocess
from pathlib import Path

import pytest
from conftest import ROOT


@pytest.mark.parametrize("on_term, status, requeued", [
    ("echo more >>study-7.json; exit 143", 0, True),
    ("exit 143", 143, False),  # it saved nothing, so another job would not either
    ("exit 0", 0, False)])
def test_the_job_is_requeued_at_its_time_limit_only_if_that_helps(on_term, status, requeued):
    for name, body in [("program", f"trap '{on_term}' TERM; echo \"$OMP_NUM_THREADS$*\"\n"
                                   "for i in $(seq 200); do sleep 0.05; done"),
                       ("scontrol", 'echo "$*" >requeued')]:
        Path(name).write_text(f"#!/bin/sh\n{body}\n")
        Path(name).chmod(0o755)
    env = {**os.environ, "PATH": f"{Path.cwd()}:{os.environ['PATH']}", "EDGEMETRICS": "program",
           "SLURM_JOB_ID": "7", "OMP_NUM_THREADS": "1"}
    with subprocess.Popen(["bash", ROOT / "examples/scale.sbatch", "--order", "rcm"], env=env,
                          stdout=subprocess.PIPE, text=True) as job:
        assert job.stdout.readline() == "scale --resume --out study-7.json --order rcm\n"
        job.send_signal(signal.SIGUSR1)
        assert job.wait(20) == status
    assert Path("requeued").exists() == requeued
    assert not requeued or Path("requeued").read_text() == "requeue 7\n"
