# shellcheck shell=bash
# Sourced by the other scripts: installs packages and builds. Leaves the shell in the checkout.

cd "$(dirname "${BASH_SOURCE[0]}")/.." || exit 2

build_packages=(g++ make cmake pkg-config libbenchmark-dev libcgns-dev libcli11-dev libdeflate-dev
  libfmt-dev libhwloc-dev libhwy-dev liblz4-dev liblzma-dev libpugixml-dev nlohmann-json3-dev
  zlib1g-dev pybind11-dev python3-dev python3-matplotlib python3-numpy)

# Installs those of the Debian packages that are missing.
require_packages() {
  if ! command -v apt-get >/dev/null || ! command -v dpkg-query >/dev/null; then
    echo "There is no apt here. Going on, assuming the equivalents of these Debian packages:" >&2
    echo "  $*" >&2
    return
  fi
  local package missing=() as_root=()
  for package in "$@"; do
    if [[ $(dpkg-query -W -f='${db:Status-Status}\n' "$package" 2>/dev/null) != installed* ]]; then
      missing+=("$package")
    fi
  done
  ((${#missing[@]} > 0)) || return 0
  echo "Installing: ${missing[*]}" >&2
  ((EUID == 0)) || as_root=(sudo)
  # One unreachable source fails the update, though the install may still succeed.
  "${as_root[@]}" apt-get update -qq >&2 || true
  if ! "${as_root[@]}" env DEBIAN_FRONTEND=noninteractive \
    apt-get install -y -qq --no-install-recommends "${missing[@]}" >/dev/null; then
    echo "Could not install them. Ask an administrator to run:" >&2
    echo "  apt-get install ${missing[*]}" >&2
    exit 2
  fi
}

# build PRESET [CMAKE_OPTION...]
build() {
  local preset=$1
  shift
  mkdir -p build
  echo "Building $preset; the log is build/$preset.log" >&2
  if ! { cmake --preset "$preset" "$@" && cmake --build --preset "$preset"; } >"build/$preset.log" 2>&1; then
    tail -n 40 "build/$preset.log" >&2
    return 2
  fi
}

require_build_packages() {
  require_packages "${build_packages[@]}" "$@"
}
