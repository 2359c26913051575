# Sourced by the other scripts. `prepare EXTRAS` makes sure that .venv holds fixgw and those extras.

root=$(cd "$(dirname "${BASH_SOURCE[0]}")/.." && pwd -P)
venv="$root/.venv"

prepare() {
    local stamp="$venv/fixgw-ready-${1:-run}" wanted python
    # A virtual environment records its own path, so a moved checkout needs a new one.
    wanted="$root $(cksum <"$root/pyproject.toml")"
    if [ -x "$venv/bin/python" ] && [ "$(cat "$stamp" 2>/dev/null)" = "$wanted" ]; then
        refresh
        return
    fi
    python=$(find_python)
    "$python" "$root/scripts/_setup.py" "${1:-}" >&2
    # With extras installed, a plain run has all it needs too.
    echo "$wanted" | tee "$stamp" >"$venv/fixgw-ready-run"
    [ "${FIXGW_COMPILED:-}" = 0 ] || touch "$venv/fixgw-compiled"
}

# After an edit or a pull, the compiled order path may no longer be that of the source.
refresh() {
    local stamp="$venv/fixgw-compiled"
    if [ "${FIXGW_COMPILED:-}" = 0 ]; then
        return
    fi
    if [ ! -e "$stamp" ] || [ -n "$(find "$root"/{fixgw,core,config} -name '*.py' -newer "$stamp")" ]; then
        "$venv/bin/python" "$root/scripts/_setup.py" --refresh >&2
        touch "$stamp"
    fi
}

find_python() {
    local name names=(python3 python3.14 python3.13 python3.12 python3.11)
    [ -z "${PYTHON:-}" ] || names=("$PYTHON")
    for name in "${names[@]}"; do
        if "$name" -c 'import sys; sys.exit(sys.version_info < (3, 11))' 2>/dev/null; then
            echo "$name"
            return
        fi
    done
    echo "fixgw: Python 3.11 or later is needed; install it, or set PYTHON to its path" >&2
    return 2
}
