# What scripts/reproduce and scripts/test --quick need, for a user without root.
name: edgemetrics
channels:
  - conda-forge
  - nodefaults
dependencies:
  # Unlike gxx_linux-64, these set no CXXFLAGS, which would reach the timed loops.
  - gcc
  - gfortran
  - gxx
  - cmake >=3.21
  - make
  - ninja
  - pkg-config
  # The library and the program.
  - benchmark
  - cli11
  - fmt
  - libhwloc
  - libhwy
  - libxml2-devel  # hwloc's pkg-config file asks for it
  - libzip
  - nlohmann_json
  - utfcpp
  - zlib
  # The CGNS and VTK readers.
  - cgns
  - libdeflate
  - liblzma-devel
  - lz4-c
  - pugixml
  # The Python package and the report.
  - python >=3.10
  - libtiff >=4.7  # for matplotlib; without a bound, matching it to libdeflate takes minutes
  - matplotlib-base
  - numpy
  - pip
  - pybind11
  - scikit-build
  # The tests.
  - gtest
  - pandas
  - pytest
  - rapidcheck
