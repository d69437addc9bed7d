"""Usage errors, and `verify`."""
import os
import resource

import pytest
from conftest import document, edgemetrics, variant_names


@pytest.mark.parametrize("arguments, cause", [
    ("", "Strong scaling, weak scaling"),
    ("bogus", "bogus"),
    ("compute", "MESH is required"),
    ("compute absent.su2", "absent.su2: cannot read"),
    ("compute a.stl", ".su2 .msh"),
    ("compute cube:2000", "48000000000 cells"),
    ("compute cube:2 --threads 0", "--threads"),
    ("compute cube:2 --perturb 2", "--perturb must be from 0 to 1"),
    ("compute cube:2 --variant x", "normals/ring/owner"),
    ("compute cube:2 --variant residual/upwind/owner", "computes no metric"),
    ("compute cube:2 -o a.txt", ".npz .vtu .csv"),
    ("compute cube:2 -o absent/a.npz", "cannot write"),
    ("compute in.npz -o in.npz", "replace the input"),
    ("compute in.npz --stretch 9", "apply to generated meshes"),
    ("mesh tesseract:1 -o a.su2", "no 4D cells"),
    ("compute tesseract:1 --variant volumes/edge/literal", "triangles or of tetrahedra"),
    ("bench --mesh tesseract:1 --filter literal", "triangles or of tetrahedra"),
    ("verify", "needs a MESH"),
    ("bench --mesh cube:2 --filter (", "not a regular expression"),
    ("bench --mesh cube:2 --order z", "hilbert"),
    ("scale --resume", "--out"),
    ("compare in.npz in.npz", "not an edgemetrics results file"),
])
def test_bad_usage_gives_status_2_and_the_cause(arguments, cause):
    edgemetrics("mesh", "cube:1", "-o", "in.npz")
    done = edgemetrics(*arguments.split(), status=2)
    assert cause in done.stderr
    assert done.stdout == ""
    assert os.listdir() == ["in.npz"]


def test_a_mesh_past_the_memory_is_refused_with_its_size():
    done = edgemetrics("compute", "cube:300", status=2,
                       preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_AS, (2**31, 2**31)))
    assert "cube:300 (162000000 cells) needs about" in done.stderr


@pytest.mark.parametrize("env", [{"OMP_THREAD_LIMIT": "2"}, {"OMP_DYNAMIC": "true"}])
def test_verify_passes_with_fewer_threads_than_asked(env):
    done = edgemetrics("verify", "cube:20", "--perturb", 1, "--stretch", 1e6, "--threads", 7,
                       env=env)
    assert f"\n{len(variant_names())} variants right, 0 wrong" in done.stdout
    assert "the short cut, normal times mean displacement, fails as it should" in done.stdout
    assert "linear flux" in done.stdout


def test_every_instruction_set_that_is_listed_can_be_chosen_and_is_recorded():
    choices = edgemetrics("list").stdout.split("EDGEMETRICS_SIMD\n")[1].splitlines()[0].split()
    recorded = set()
    for choice in choices:
        edgemetrics("bench", "--mesh", "hybrid:3", "--filter", "fused", "--repetitions", 1,
                    "--out", "out.json", env={"EDGEMETRICS_SIMD": choice})
        recorded.add(document("out.json")["context"]["simd_target"])
    assert len(recorded) == len(choices) > 0
    refusal = edgemetrics("compute", "cube:2", env={"EDGEMETRICS_SIMD": "avx9"}, status=2).stderr
    assert "EDGEMETRICS_SIMD is 'avx9'" in refusal and ", ".join(choices) in refusal


def test_every_released_variant_keeps_its_name(released):
    assert set((released / "07fe941/variants.txt").read_text().split()) <= set(variant_names())
