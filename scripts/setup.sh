# shellcheck shell=bash
# What every task sources: it moves to the checkout's root, checks the SDK, and offers install_packages.
set -euo pipefail
cd "$(dirname "${BASH_SOURCE[0]}")/.."
export DOTNET_NOLOGO=1 DOTNET_CLI_TELEMETRY_OPTOUT=1

say() {
    echo "==> $*" >&2
}

if ! dotnet --version >/dev/null 2>&1; then
    say "The .NET 10 SDK is needed: see https://dotnet.microsoft.com/download."
    exit 1
fi

# Lets a program that is not self-contained find an SDK outside the usual folders.
DOTNET_ROOT=${DOTNET_ROOT:-$(dirname "$(readlink -f "$(command -v dotnet)")")}
export DOTNET_ROOT

project_version() {
    sed -n 's,.*<Version>\(.*\)</Version>.*,\1,p' Directory.Build.props
}

# The Python that Debian's packages are installed for, even while another comes first on the path.
system_python() {
    if [[ -x /usr/bin/python3 ]]; then echo /usr/bin/python3; else echo python3; fi
}

as_root() {
    if ((EUID == 0)); then
        "$@"
    elif [[ -t 0 ]]; then
        sudo "$@"
    else
        sudo --non-interactive "$@"
    fi
}

package_pattern() {
    local literal=${1//+/[+]}
    echo "${literal/%N/[0-9]+(t64)?}"
}

# Installs the missing ones among the named Debian packages. It says so and carries on where it cannot.
# A name ending in N stands for any soname, which differs between releases: libgdalN is libgdal32 on Debian 12.
install_packages() {
    if [[ ${FUVAR_NO_INSTALL:-0} == 1 ]] || ! command -v apt-get >/dev/null; then
        say "Not installing packages. On Debian this task uses: $*."
        return
    fi

    local installed available name found missing=() packages=()
    installed=$(dpkg-query --show --showformat '${db:Status-Status} ${Package}\n')
    for name; do
        grep -Eqx "installed $(package_pattern "$name")" <<<"$installed" || missing+=("$name")
    done
    ((${#missing[@]} > 0)) || return 0

    if ((EUID != 0)) && ! as_root true 2>/dev/null; then
        say "Carrying on without these packages, which need root or sudo to install: ${missing[*]}."
        return
    fi

    say "Updating the package lists, to install what is missing."
    as_root apt-get update -qq >&2 || say "The package lists could not all be updated."
    for name in "${missing[@]}"; do
        available=$(apt-cache pkgnames "${name%N}" || true)
        if found=$(grep -Ex "$(package_pattern "$name")" <<<"$available" | sort -V | tail -n 1); then
            packages+=("$found")
        else
            say "Carrying on without $name, which apt does not offer."
        fi
    done
    ((${#packages[@]} > 0)) || return 0

    say "Installing ${packages[*]}."
    as_root env DEBIAN_FRONTEND=noninteractive apt-get install -qq --yes --no-install-recommends \
        -o DPkg::Lock::Timeout=120 "${packages[@]}" >&2 || say "They could not be installed; carrying on without them."
}

# The optional libraries that the product loads at run time, and any further packages named.
install_with_libraries() {
    install_packages libopenblas0-pthread libfftw3-single3 libgdalN libmatioN "$@"
}
