# shellcheck shell=bash
# Installing and building, for ./run and the scripts under tests/. Set `root` to the checkout, then source this.
# Nothing here reads standard input or writes to standard output: those are the caller's.
: "${root:?}"

say() {
    printf '%s\n' "$*" >&2
}

# packages_in GROUP...
packages_in() {
    local group names
    while read -r group names; do
        if [[ -n $group && " $* " == *" $group "* ]]; then
            tr ' ' '\n' <<<"$names"
        fi
    done <"$root/src/install/packages.txt"
}

# missing_packages GROUP...: all of them, on a system that cannot tell.
missing_packages() {
    local wanted
    mapfile -t wanted < <(packages_in "$@")
    # shellcheck disable=SC2016 # the ${...} are dpkg-query's
    printf '%s\n' "${wanted[@]}" | grep -vxFf <(
        dpkg-query -W -f '${db:Status-Status} ${Package}\n' "${wanted[@]}" 2>/dev/null | sed -n 's/^installed //p'
    ) || true
}

# Someone who has no right to sudo is not asked for a password.
can_install() {
    command -v apt-get >/dev/null || return 1
    [[ $(id -u) == 0 ]] && return
    command -v sudo >/dev/null && { sudo -n true 2>/dev/null || [[ " $(id -Gn) " =~ \ (sudo|admin|wheel)\  ]]; }
}

apt_get() {
    local command=(env DEBIAN_FRONTEND=noninteractive apt-get -qq -o DPkg::Lock::Timeout=600 "$@")
    if [[ $(id -u) == 0 ]]; then "${command[@]}"; else sudo "${command[@]}"; fi
}

# locked FOLDER COMMAND...: runs the command while no other holds the folder.
locked() {
    mkdir -p "$1" && (flock 9 && "${@:2}" 9>&-) 9>"$1/.lock" </dev/null
}

install_missing() {
    local missing log=$root/build/install.log
    mapfile -t missing < <(missing_packages "$@")
    ((${#missing[@]})) || return 0
    can_install || return 1
    say "Installing ${missing[*]}"
    # One dead source fails the update, though the others may have all that is needed.
    apt_get update >"$log" 2>&1 || true
    apt_get install -y --no-install-recommends "${missing[@]}" >>"$log" 2>&1 || {
        tail -n 20 "$log" >&2
        return 1
    }
}

# install_packages GROUP...: fails where some stay missing.
install_packages() {
    locked "$root/build" install_missing "$@"
}

# name_missing_packages GROUP...
name_missing_packages() {
    local missing
    mapfile -t missing < <(missing_packages "$@")
    if ((${#missing[@]} == 0)); then
        return
    elif command -v apt-get >/dev/null; then
        say "Some packages are missing. As root, run:"
        say "    apt-get install --no-install-recommends ${missing[*]}"
    else
        say "There is no apt here. Install your system's equivalents of these Debian packages:"
        say "    ${missing[*]}"
    fi
}

# require_packages GROUP...: installs them or exits. Without apt there is no telling what is there, so it goes on.
require_packages() {
    install_packages "$@" && return
    name_missing_packages "$@"
    ! command -v apt-get >/dev/null || exit 1
}

# A folder counts as configured unless that failed, or the checkout has moved since.
is_configured() {
    local source
    source=$(sed -n 's/^CMAKE_HOME_DIRECTORY:INTERNAL=//p' "$1/CMakeCache.txt" 2>/dev/null)
    [[ $source -ef $root && (-e $1/build.ninja || -e $1/Makefile) ]]
}

configure_and_build() {
    local folder=$1 target=$2 generator=()
    if ! is_configured "$folder"; then
        rm -rf "$folder/CMakeCache.txt" "$folder/CMakeFiles" "$folder/build.ninja" "$folder/Makefile"
        if command -v ninja >/dev/null; then generator=(-G Ninja); fi
        cmake -S "$root" -B "$folder" "${generator[@]}" "${@:3}" || return
    elif (($# > 2)); then
        cmake -S "$root" -B "$folder" "${@:3}" || return
    fi
    cmake --build "$folder" --target "$target" --parallel "$(nproc)"
}

# show_progress FOLDER: reads the build's output. A first build is long, so a terminal also sees the steps counted.
show_progress() {
    local line started=
    while IFS= read -r line; do
        [[ $line =~ ^(.*)(Building|Linking) ]] || continue
        [[ $started ]] || say "Building in $1"
        started=yes
        if [[ -t 2 ]]; then printf '\r%s' "${BASH_REMATCH[1]}" >&2; fi
    done
    if [[ $started && -t 2 ]]; then printf '\r\e[K' >&2; fi
}

build_quietly() {
    local log=$1/build.log
    configure_and_build "$@" 2>&1 | tee "$log" | show_progress "$1"
    ((PIPESTATUS[0] == 0)) && return
    grep -vE '^(\[[ 0-9/%]+\]|-- )' "$log" | tail -n 40 >&2
    say "The build failed; all that it said is in $log"
    return 1
}

# build FOLDER TARGET [CMAKE_OPTION...]: says nothing where nothing has changed.
build() {
    locked "$1" build_quietly "$@"
}
