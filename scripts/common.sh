# shellcheck shell=bash
# Shared by the other scripts. All that they say goes to standard error, so
# that standard output is the program's alone.

root=$(cd "$(dirname "${BASH_SOURCE[0]}")/.." && pwd)

program_packages=(g++ cmake ninja-build ccache libdeal.ii-dev libopenblas0-pthread
  libboost-program-options-dev libcgal-dev libeigen3-dev libfmt-dev libgmsh-dev libhwy-dev
  libassimp-dev libjs-chart.js libjs-three libsuitesparse-dev nlohmann-json3-dev zlib1g-dev
  libnetcdf-dev libpng-dev libtiff-dev pybind11-dev python3-dev python3-numpy)
package_packages=(dpkg-dev file)
test_packages=("${program_packages[@]}" "${package_packages[@]}" libgtest-dev libgmock-dev
  libmuparser-dev numdiff perl make gmsh python3 python3-meshio python3-scipy python3-selenium
  python3-h5py python3-netcdf4 python3-pil chromium chromium-driver doxygen locales git)
# shellcheck disable=SC2034 # the scripts that source this file use it
lint_packages=(clang-format clang-tidy shellcheck flake8 mypy python3 python3-numpy eslint
  libsundials-dev)

# install_missing PACKAGE...
install_missing() {
  if [ -n "${DEAL_II_DIR:-}" ]; then
    echo "DEAL_II_DIR is set, so nothing is installed. Needed, by Debian's names: $*" >&2
    return
  fi
  if ! command -v apt-get >/dev/null; then
    echo "There is no apt-get, so nothing is installed. Needed, by Debian's names: $*" >&2
    return
  fi

  local package missing=() as_root=()
  for package in "$@"; do
    if [ "$(dpkg-query -W -f '${db:Status-Status}' "$package" 2>/dev/null)" != installed ]; then
      missing+=("$package")
    fi
  done
  [ ${#missing[@]} -gt 0 ] || return 0

  echo "Installing with apt-get: ${missing[*]}" >&2
  if [ "$(id -u)" -ne 0 ]; then
    if ! command -v sudo >/dev/null; then
      echo "That needs root, and there is no sudo; ask an administrator to install them." >&2
      return 1
    fi
    as_root=(sudo)
  fi
  "${as_root[@]}" apt-get update -qq >&2
  "${as_root[@]}" env DEBIAN_FRONTEND=noninteractive \
    apt-get install -y -qq --no-install-recommends "${missing[@]}" >&2
}

# configure CMAKE_OPTION...
configure() {
  local generator=()
  if [ ! -e "$root/build/CMakeCache.txt" ] && command -v ninja >/dev/null; then
    generator=(-G Ninja)
  fi
  cmake -S "$root" -B "$root/build" "${generator[@]}" --log-level=WARNING \
    ${TIDELINE_WERROR:+"-DTIDELINE_WERROR=$TIDELINE_WERROR"} "$@" >&2
}

# build TARGET
build() {
  # A compiler takes up to 2 GB for a file that includes deal.II.
  local jobs affordable
  jobs=$(getconf _NPROCESSORS_ONLN)
  affordable=$(($(getconf _PHYS_PAGES) * $(getconf PAGE_SIZE) / 2000000000))
  jobs=$((affordable < 1 ? 1 : affordable < jobs ? affordable : jobs))
  cmake --build "$root/build" --target "$1" --parallel "$jobs" >&2
}

# Installs what the program and the Python module need, and brings them up to date.
prepare_program() {
  install_missing "${program_packages[@]}"
  if [ ! -e "$root/build/compile_commands.json" ]; then
    configure -DTIDELINE_TESTS=OFF
  fi
  build products
}

configure_tests() {
  install_missing "${test_packages[@]}"
  configure -DTIDELINE_TESTS=ON
}

# Installs what the tests need, and brings them up to date.
prepare_tests() {
  configure_tests
  build all
}
