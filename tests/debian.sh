# shellcheck shell=bash
# Other Debian releases and processors, for tests/run. Their packages are unpacked into a folder, which leaves the
# system's own packages and lists as they are.

# private_apt FOLDER ARGUMENT...: apt-get with its lists and downloads in the folder.
private_apt() {
    mkdir -p "$1/lists/partial" "$1/cache/archives/partial" &&
        (cd "$1/cache/archives" && apt-get -qq -o "Dir::State::Lists=$1/lists" -o "Dir::Cache=$1/cache" \
            -o "APT::Sandbox::User=$(id -un)" -o Debug::NoLocking=true -o APT::Install-Recommends=false "${@:2}")
}

# release_apt FOLDER RELEASE ARGUMENT...: the same, for a release on the mirror that this system uses.
release_apt() {
    local mirror keys=/usr/share/keyrings/debian-archive-keyring.gpg
    # shellcheck disable=SC2016 # the $(...) is apt's
    mirror=$(apt-get indextargets --format '$(REPO_URI)' 'Label: Debian' | sed -n 1p)
    mkdir -p "$1" && echo "deb [signed-by=$keys] ${mirror:-http://deb.debian.org/debian} $2 main" >"$1/sources.list" &&
        private_apt "$1" -o "Dir::Etc::SourceList=$1/sources.list" -o Dir::Etc::SourceParts=/dev/null "${@:3}"
}

# unpack FOLDER: moves what was downloaded into FOLDER/root, which exists only once it is whole.
unpack() {
    rm -rf "$1/unpacking" && mkdir "$1/unpacking" &&
        find "$1/cache" -name '*.deb' -print0 | xargs -0 -P "$(nproc)" -I '{}' dpkg -x '{}' "$1/unpacking" &&
        mv "$1/unpacking" "$1/root" && rm -r "$1/lists" "$1/cache"
}

# fetch_arm_cmocka FOLDER
fetch_arm_cmocka() {
    local arm=(-o Dir::State::status=/dev/null -o APT::Architecture=arm64 -o APT::Architectures=arm64)
    [[ -d $1/root ]] && return
    private_apt "$1" "${arm[@]}" update
    private_apt "$1" "${arm[@]}" download libcmocka0 libcmocka-dev && unpack "$1"
}

# fetch_old_ffmpeg FOLDER: Debian 11's, with the libraries under it that this system lacks. They run on its libc.
fetch_old_ffmpeg() {
    local libraries=(libavcodec58 libavformat58 libavutil56 libswscale5 libswresample3)
    [[ -d $1/root ]] && return
    release_apt "$1" bullseye update &&
        release_apt "$1" bullseye install --download-only -y "${libraries[@]}" &&
        release_apt "$1" bullseye -o Dir::State::status=/dev/null download "${libraries[@]}" \
            lib{avcodec,avformat,avutil,swscale,swresample}-dev && unpack "$1" &&
        sed -i "s|=/usr|=$1/root/usr|" "$1"/root/usr/lib/*/pkgconfig/*.pc
}

# fetch_new_system FOLDER PACKAGE...: enough of Debian 13 to build in.
fetch_new_system() {
    [[ -d $1/root ]] && return
    release_apt "$1" trixie update &&
        release_apt "$1" trixie -o Dir::State::status=/dev/null install --download-only -y dash coreutils "${@:2}" &&
        unpack "$1" && ln -s usr/{bin,lib,lib64} "$1/root"
}

# inside SYSTEM CHECKOUT COMMAND...: runs the command in the unpacked system, which sees the checkout at its usual path.
inside() {
    # shellcheck disable=SC2016 # the inner shell expands them
    mkdir -p "$1/$2" "$1"/{dev,proc,tmp} && unshare --map-root-user --mount sh -c '
        system=$1 checkout=$2 && shift 2 &&
        for folder in "$checkout" /dev /proc; do mount --rbind "$folder" "$system/$folder" || exit; done &&
        TMPDIR=/tmp exec unshare --root "$system" "$@"' inside "$@"
}
