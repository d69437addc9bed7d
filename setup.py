"""scikit-build takes its options here and not in pyproject.toml."""
import re
from pathlib import Path

from skbuild import setup

setup(
    name="edgemetrics",
    version=re.findall(r"edgemetrics VERSION (\S+)", Path("CMakeLists.txt").read_text())[0],
    description="Grid metrics for edge-based flow solvers",
    long_description=Path("README.md").read_text(encoding="utf-8"),
    long_description_content_type="text/markdown",
    license="MIT",
    python_requires=">=3.10",
    install_requires=["numpy"],
    extras_require={"report": ["matplotlib"]},
    package_dir={"": "python"},
    packages=["edgemetrics", "edgemetrics.report"],
    package_data={"edgemetrics": ["py.typed", "*.pyi"], "edgemetrics.report": ["*.json"]},
    include_package_data=False,
    entry_points={"console_scripts": ["edgemetrics-report = edgemetrics.report.__main__:run"]},
    cmake_args=["-DEDGEMETRICS_PYTHON=ON", "-DEDGEMETRICS_PROGRAM=OFF", "-DEDGEMETRICS_INSTALL=OFF",
                "-DCMAKE_UNITY_BUILD=ON", "-DCMAKE_UNITY_BUILD_BATCH_SIZE=0"],
)
