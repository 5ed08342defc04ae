#!/usr/bin/env bash
# Installs what is missing from some groups of packages.txt, or lists it if it cannot.
set -euo pipefail

package_list=$(dirname "${BASH_SOURCE[0]}")/packages.txt
llvm_versions=(19 18 17 16)
as_root=()

have() { command -v "$1" >/dev/null; }

installed() {
  have dpkg-query && [[ $(dpkg-query -W -f='${db:Status-Status}\n' "$1" 2>/dev/null) =~ (^|$'\n')installed ]]
}

available() {
  have apt-cache && [[ $(LC_ALL=C apt-cache policy "$1" 2>/dev/null) =~ Candidate:\ [0-9] ]]
}

found_elsewhere() {
  local name=${1#*:}
  case $1 in
    command:*) have "$name" ;;
    header:*) "${CXX:-c++}" -std=c++20 -E -x c++ - <<<"#include <$name>" ;;
    library:*) "${CXX:-c++}" -x c++ - "-l$name" -o /dev/null <<<"int main() {}" ;;
    optional) true ;;
    python:*) python3 -c "import $name" ;;
  esac &>/dev/null
}

can_install() {
  have apt-get || return 1
  [[ $(id -u) == 0 ]] && return
  as_root=(sudo)
  # A password is asked for only where someone is there to type it.
  have sudo && { sudo -n true 2>/dev/null || { [[ -t 0 ]] && sudo -v; }; }
}

apt_get() { "${as_root[@]}" env DEBIAN_FRONTEND=noninteractive apt-get -q -o DPkg::Lock::Timeout=300 "$@"; }

# Prints the newest LLVM package that passes the given test, if any does.
newest_llvm() {
  local version
  for version in "${llvm_versions[@]}"; do
    if "$1" "llvm-$version-dev"; then
      echo "llvm-$version-dev"
      return
    fi
  done
}

llvm_to_install() { [[ -n $(newest_llvm installed) ]] || newest_llvm available; }

# Debian starts a daemon when it is installed, and again at each boot.
switch_off_new_daemons() {
  local daemon
  for daemon in "${daemons[@]}"; do
    if have invoke-rc.d; then "${as_root[@]}" invoke-rc.d --quiet "$daemon" stop || true; fi
    if have update-rc.d; then "${as_root[@]}" update-rc.d "$daemon" disable || true; fi
  done
}

install_missing() {
  # One broken third-party source fails the update, and need not stop the install.
  apt_get update || echo "setup: some package lists could not be updated" >&2
  local llvm
  llvm=$(llvm_to_install)
  apt_get install -y --no-install-recommends "${missing[@]}" ${llvm:+"$llvm"}
  PATH=$PATH:/usr/sbin switch_off_new_daemons
}

list_missing() {
  local index absent=()
  for index in "${!missing[@]}"; do
    found_elsewhere "${probes[index]}" || absent+=("${missing[index]}")
  done
  ((${#absent[@]})) || return 0
  echo "setup: cannot install packages here: that needs apt-get, and root or sudo." >&2
  echo "Install these, or your system's equivalents, and run this again:" >&2
  printf '  %s\n' "${absent[@]}" >&2
  return 1
}

groups=" $* "
if [[ ! $groups =~ ^(\ (product|tests|mpich|fuzz|lint))+\ $ ]]; then
  echo "usage: $0 product|tests|mpich|fuzz|lint..." >&2
  exit 2
fi

missing=()
probes=()
daemons=()
while read -r group package probe kind; do
  if [[ -n $package && $groups == *" $group "* ]] && ! installed "$package"; then
    missing+=("$package")
    probes+=("$probe")
    if [[ $kind == daemon ]]; then daemons+=("$package"); fi
  fi
done <"$package_list"

if ((${#missing[@]})) || [[ -n $(llvm_to_install) ]]; then
  if can_install; then install_missing; else list_missing; fi
fi
if [[ -z $(newest_llvm installed) ]]; then
  echo "setup: no package of LLVM 16 to 19 is installed. Unless CMake finds one elsewhere, local code will be interpreted." >&2
fi
