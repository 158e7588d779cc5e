# What the project's scripts share: the Debian packages, and how a build folder is made.
# shellcheck disable=SC2034  # the lists are read by the scripts that source this file

root=$(cd "$(dirname "${BASH_SOURCE[0]}")/.." && pwd)
jobs=$(nproc)

build_packages=(gcc g++ libc6-dev cmake ninja-build pkgconf flex bison llvm-19-dev
    libjansson-dev liblz4-dev libnats-dev libunistring-dev libxxhash-dev
    zlib1g-dev libzstd-dev liblzma-dev libbz2-dev)
test_packages=(libcmocka-dev libhyperscan-dev libpcre2-dev nats-server openssl graphviz jq dict-gcide
    logcheck-database make git file dpkg-dev groff-base clang-19 lld-19 libclang-rt-19-dev qemu-user
    gcc-aarch64-linux-gnu libc6-dev-arm64-cross gcc-arm-none-eabi gzip zstd xz-utils bzip2 time)
bench_packages=(libhyperscan-dev libpcre2-dev re2c ragel ripgrep dict-gcide nats-server time sec
    fail2ban)
lint_packages=(clang-format-14 clang-tidy-14 shellcheck git)

fail() {
    echo "${0##*/}: $*" >&2
    exit 2
}

heading() {
    printf '\n== %s\n' "$*"
}

as_root() {
    if ((EUID == 0)); then "$@"; else sudo "$@"; fi
}

# Installs those of the named packages that are missing.
install_packages() {
    if ! command -v dpkg-query >/dev/null; then
        echo "This is not Debian, so nothing is installed. The equivalents of these are needed: $*" >&2
        return
    fi
    local package missing=()
    for package; do
        dpkg-query -W -f '${db:Status-Status}\n' "$package" 2>/dev/null | grep -qx installed ||
            missing+=("$package")
    done
    ((${#missing[@]} > 0)) || return 0

    heading "Installing ${missing[*]}"
    ((EUID == 0)) || command -v sudo >/dev/null || fail "run as root: apt-get install ${missing[*]}"
    as_root apt-get -qq update || echo "Going on with the package lists at hand." >&2
    # The tests start their own NATS servers, and the benchmark only runs sec and fail2ban-regex on a
    # file. SYSTEMD_OFFLINE keeps the packages from starting their services now, and disabling those
    # keeps them from starting at the next boot.
    as_root env DEBIAN_FRONTEND=noninteractive SYSTEMD_OFFLINE=1 \
        apt-get -qq -y --no-install-recommends -o DPkg::Lock::Timeout=120 install "${missing[@]}"
    for package in nats-server sec fail2ban; do
        if [[ " ${missing[*]} " == *" $package "* && -d /run/systemd/system ]]; then
            as_root systemctl disable --now "$package"
        fi
    done
}

# configure FOLDER OPTION...: a new folder gets Ninja, and an old one keeps its generator.
configure() {
    local folder=$1 generator=()
    shift
    [[ -f $folder/CMakeCache.txt ]] || generator=(-G Ninja)
    cmake -S "$root" -B "$folder" "${generator[@]}" --log-level=WARNING "$@" >/dev/null
}

# build FOLDER [--target NAME...]: shows progress on a terminal, and otherwise only a failure.
build() {
    if [[ -t 1 ]]; then
        cmake --build "$@" --parallel "$jobs"
    elif ! cmake --build "$@" --parallel "$jobs" >"$1/build.log" 2>&1; then
        grep -v '^\[[0-9/% ]*\] ' "$1/build.log" >&2
        fail "the build failed"
    fi
}
