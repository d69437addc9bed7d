# shellcheck shell=bash
# Sourced by the other scripts: gets the dependencies and builds. Leaves the shell in the checkout.

cd "$(dirname "${BASH_SOURCE[0]}")/.." || exit 2
# shellcheck source=scripts/dependencies.sh
source scripts/dependencies.sh

# CMake keeps what it once found, so it must forget a folder that was built from other dependencies.
# Only CMake's own files go: users may keep results there.
forget_stale_build() {
  local folder=$1
  mkdir -p "$folder"
  if [[ ! -f $folder/dependencies.txt || $(<"$folder/dependencies.txt") != "$found" ]]; then
    find "$folder" \( -name CMakeFiles -o -name CMakeCache.txt -o -name '_core.*.so' \) -prune \
      -exec rm -rf {} +
    echo "$found" >"$folder/dependencies.txt"
  fi
  echo "$python" >"$folder/python.txt"
}

# Runs a command, and says how long it took.
# stage NAME COMMAND...
stage() {
  local TIMEFORMAT="stage: $1 took %0R s, with %0U s of CPU"
  time "${@:2}"
}

# Copies a build's output, and on standard error names each tenth of it that is reached.
copy_with_progress() {
  local line percent shown=0 start=$SECONDS
  while IFS= read -r line; do
    printf '%s\n' "$line"
    if [[ $line =~ ^\[\ *([0-9]+)%\] ]]; then
      percent=${BASH_REMATCH[1]}
    elif [[ $line =~ ^\[([0-9]+)/([0-9]+)\] ]] && ((BASH_REMATCH[2] >= 10)); then
      percent=$((100 * BASH_REMATCH[1] / BASH_REMATCH[2]))
    fi
    ((${percent:-0} / 10 > shown && SECONDS > start + 2)) || continue
    shown=$((percent / 10))
    echo "  $1: $percent% of the steps after $((SECONDS - start)) s" >&2
  done
}

# After require_dependencies. EDGEMETRICS_CMAKE_OPTIONS may hold further options.
# build PRESET [CMAKE_OPTION...]
build() {
  local preset=$1 options
  read -ra options <<<"${EDGEMETRICS_CMAKE_OPTIONS:-}"
  set -- "${options[@]}" "${@:2}"
  forget_stale_build "build/$preset"
  echo "Building $preset, which takes minutes the first time; the log is build/$preset.log" >&2
  if ! { cmake --preset "$preset" --no-warn-unused-cli -DPython_EXECUTABLE="$python" "$@" &&
    cmake --build --preset "$preset"; } 2>&1 | copy_with_progress "$preset" >"build/$preset.log"; then
    tail -n 40 "build/$preset.log" >&2
    return 2
  fi
}

# Ends the script, naming those of the programs that are absent.
require_programs() {
  local program absent=()
  for program in "$@"; do has "$program" || absent+=("$program"); done
  ((${#absent[@]} == 0)) && return
  echo "$0 needs: ${absent[*]}" >&2
  exit 2
}

# Runs a command that takes --out until the machine was steady, at most four times, and keeps the
# steadiest try. scripts/unsteadiness has the rule.
# steadily FILE COMMAND...
steadily() {
  local file=$1 try unsteadiness least=
  for try in 1 2 3 4; do
    rm -f "$file.try"
    "${@:2}" --out "$file.try"
    unsteadiness=$("$python" scripts/unsteadiness "$file.try")
    if [[ -z $least ]] || ((unsteadiness < least)); then
      least=$unsteadiness
      mv "$file.try" "$file"
    fi
    ((least > 100)) || return 0
    echo "The machine was unsteady in try $try of 4 for $file" >&2
  done
  rm -f "$file.try"
}
