# shellcheck shell=bash
# Sourced by common.sh: finds or gets the dependencies, from the source that EDGEMETRICS_DEPS names.
# docs/installing.md has the rules. Nothing here uses the network unless something is missing.

apt_to_build=(g++ make cmake pkg-config libbenchmark-dev libcgns-dev libcli11-dev libdeflate-dev
  libfmt-dev libhwloc-dev libhwy-dev liblz4-dev liblzma-dev libpfm4-dev libpugixml-dev libutfcpp-dev
  libzip-dev nlohmann-json3-dev zlib1g-dev pybind11-dev python3-dev python3-matplotlib python3-numpy)
apt_to_test=(libgtest-dev libgmock-dev librapidcheck-dev python3-pytest)
conda_prefix=$PWD/build/conda

deps=${EDGEMETRICS_DEPS:-auto}
if [[ ! $deps =~ ^(auto|system|apt|conda)$ ]]; then
  echo "EDGEMETRICS_DEPS is '$deps'; choose auto, system, apt or conda" >&2
  exit 2
fi

has() { command -v "$1" >/dev/null; }

# Sets $missing, or else $found, which says where each dependency is.
# probe PURPOSE PYTHON
probe() {
  local purpose=$1 modules=(matplotlib) tests=OFF folder
  [[ $purpose == build ]] || { modules+=(numpy pytest) && tests=ON; }
  python=$("$2" -c 'import sys; print(sys.executable)' 2>/dev/null) || python=
  missing=
  if [[ -z $python ]] || ! "$python" -c 'import sys; sys.exit(sys.version_info < (3, 10))'; then
    missing="Python 3.10"
  else
    missing=$("$python" -c 'import importlib.util as u, sys
print(", ".join(m + " for " + sys.executable for m in sys.argv[1:] if not u.find_spec(m)))' "${modules[@]}")
  fi

  local lacking="CMake 3.21"
  if has cmake; then
    folder=$(mktemp -d build/probe.XXXXXX)
    if cmake -S cmake/probe -B "$folder" -DEDGEMETRICS_TESTS=$tests -DPython_EXECUTABLE="$python" \
      >build/probe.log 2>&1; then
      # shellcheck disable=SC2034  # common.sh reads it
      found=$(cat "$folder/found.txt") lacking=
    else
      lacking=$(sed -n 's/^-- edgemetrics: missing: //p' build/probe.log)
      : "${lacking:=CMake 3.21 with make and working C and C++ compilers (see build/probe.log)}"
    fi
    rm -rf "$folder"
  fi
  missing=$lacking${lacking:+${missing:+, }}$missing
  [[ -z $missing ]]
}

has_apt() { has apt-get && has dpkg-query; }

# Sudo is never tried to find out, because a failed attempt is reported to the administrators.
may_use_apt() {
  has_apt && { [[ $(id -u) == 0 ]] || { has sudo && [[ " $(id -Gn 2>/dev/null) " == *" sudo "* ]]; }; }
}

apt_lacks() {
  local package
  for package in "$@"; do
    [[ $(dpkg-query -W -f='${db:Status-Status}\n' "$package" 2>/dev/null) == installed* ]] ||
      echo "$package"
  done
}

apt_install() {
  local absent as_root=()
  mapfile -t absent < <(apt_lacks "$@")
  ((${#absent[@]} > 0)) || return 0
  echo "Installing: ${absent[*]}" >&2
  [[ $(id -u) == 0 ]] || as_root=(sudo)
  # One unreachable source fails the update, though the install may still succeed.
  "${as_root[@]}" apt-get update -qq >&2 || true
  "${as_root[@]}" env DEBIAN_FRONTEND=noninteractive \
    apt-get install -y -qq --no-install-recommends "${absent[@]}" >/dev/null && return
  missing="the packages that this would install: apt-get install ${absent[*]}"
  return 1
}

# For tools beside the build, such as linters. Whoever needs one must still look for it.
offer_apt_packages() {
  if [[ $deps == apt ]]; then
    has_apt || { missing="apt" && give_up; }
    apt_install "$@" || give_up
  elif [[ $deps == auto ]] && may_use_apt; then
    apt_install "$@" || echo "Going on without $missing" >&2
  fi
}

# An environment holds its own path, so it is made anew when the checkout has moved.
conda_recipe() { echo "$conda_prefix" && grep -v '^ *#' environment.yml; }
conda_is_ready() { [[ -f $conda_prefix/recipe.txt && $(<"$conda_prefix/recipe.txt") == "$(conda_recipe)" ]]; }

# Why the log says that it failed. The network is the guess where nothing is said.
conda_cause() {
  if grep -qiE 'terms of service|CondaToS' build/conda.log; then
    echo "It asks that terms of service be accepted; micromamba does not"
  elif grep -qiE 'no space left|quota exceeded' build/conda.log; then
    echo "The disk is full"
  elif [[ ! -s build/conda.log ]] ||
    grep -qiE 'HTTPError|SSLError|ProxyError|resolve host|download error|connect|timed out|offline' \
      build/conda.log; then
    echo "It needs the network"
  else
    echo "It ended with: $(grep '[[:alpha:]]' build/conda.log | tail -n 1)"
  fi
}

# `env create` would add the configured channels to the file's, so the packages are listed instead.
conda_create() {
  local manager packages
  for manager in micromamba mamba conda ""; do has "$manager" && break; done
  if [[ -z $manager ]]; then
    missing="${missing:+$missing; or else }micromamba, mamba or conda on the PATH"
    return 1
  fi
  mapfile -t packages < <(sed -n '/^dependencies:/,$ s/^ *- *\([^#]*[^# ]\).*/\1/p' environment.yml)
  echo "Getting environment.yml into build/conda with $manager; the log is build/conda.log" >&2
  rm -rf "$conda_prefix"
  if ! "$manager" create --yes --override-channels --channel conda-forge --prefix "$conda_prefix" \
    "${packages[@]}" >build/conda.log 2>&1 </dev/null; then
    tail -n 20 build/conda.log >&2
    missing="the packages of environment.yml, which $manager could not get. $(conda_cause)"
    return 1
  fi
  conda_recipe >"$conda_prefix/recipe.txt"
}

# Loaded modules must not mix their compilers, flags and libraries with the environment's.
conda_enter() {
  local name
  for name in $(compgen -e); do
    case $name in
      XDG_* | EDGEMETRICS_* | CCACHE_* | SLURM_* | MAMBA_* | CONDA_* | SSL_* | GIT_*) ;;
      *_ROOT | *_ROOT_DIR | *_DIR | CMAKE_*_PATH) unset "$name" ;;
    esac
  done
  unset CFLAGS CPPFLAGS CXXFLAGS FFLAGS FCFLAGS LDFLAGS CMAKE_TOOLCHAIN_FILE GCC_EXEC_PREFIX \
    COMPILER_PATH CPATH C_INCLUDE_PATH CPLUS_INCLUDE_PATH LIBRARY_PATH LD_LIBRARY_PATH LD_RUN_PATH \
    PKG_CONFIG_LIBDIR PYTHONHOME PYTHONPATH VIRTUAL_ENV
  export PATH=$conda_prefix/bin:$PATH CONDA_PREFIX=$conda_prefix CMAKE_PREFIX_PATH=$conda_prefix \
    PKG_CONFIG_PATH=$conda_prefix/lib/pkgconfig CC=$conda_prefix/bin/gcc CXX=$conda_prefix/bin/g++ \
    FC=$conda_prefix/bin/gfortran PYTHONNOUSERSITE=1
}

give_up() {
  cat >&2 <<END
Missing: $missing.
Any one of these provides what is needed; docs/installing.md has more:
  - put micromamba, mamba or conda on the PATH and run this again, which needs no root
  - load environment modules or Spack packages, or activate an environment made from environment.yml
  - on Debian or Ubuntu, with the right to use sudo, run this again with EDGEMETRICS_DEPS=apt
END
  exit 2
}

from_system() { source_name=system && probe "$1" python3; }

from_apt() {
  source_name=apt
  has_apt || { missing="apt" && return 1; }
  apt_install "${apt_needed[@]}" || return
  unset CONDA_PREFIX
  export CMAKE_PREFIX_PATH=/usr
  probe "$1" /usr/bin/python3
}

from_conda() {
  source_name=conda
  { conda_is_ready || conda_create; } && conda_enter && probe "$1" python3
}

# What is complete already comes before anything that needs the network.
from_auto() {
  from_system "$1" && return
  local lacked=$missing
  has_apt && [[ -z $(apt_lacks "${apt_needed[@]}") ]] && from_apt "$1" && return
  ! conda_is_ready && may_use_apt && from_apt "$1" && return
  missing=$lacked
  from_conda "$1"
}

# Sets $python and $found, or ends the script. Further Debian packages are for tests and studies that
# can do without them.
# require_dependencies build|test [DEBIAN_PACKAGE...]
require_dependencies() {
  local purpose=$1 apt_needed=("${apt_to_build[@]}") source_name
  shift
  [[ $purpose == build ]] || apt_needed+=("${apt_to_test[@]}")
  mkdir -p build
  "from_$deps" "$purpose" || give_up
  echo "Dependencies: $source_name, with $python" >&2
  sed -n 's/^-- edgemetrics: building without/Building without/p' build/probe.log >&2
  # Debian's Python packages serve no other Python.
  [[ $python != /usr/bin/python3 ]] || offer_apt_packages "$@"
}
