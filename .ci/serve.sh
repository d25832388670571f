# Sourced by the scripts that point a Python tool at the sample. It serves the sample at $url until the
# script ends, and puts its document in $work.

# install PACKAGE VERSION: into $work/venv.
install() {
    [[ -d $work/venv ]] || python3 -m venv "$work/venv"
    "$work/venv/bin/pip" install --quiet --no-compile --disable-pip-version-check "$1==$2"
}

mkdir -p "$work"
source .ci/build.sh
sample=${CARGO_TARGET_DIR:-target}/debug/sample_service
"$sample" --print-openapi >"$work/openapi.json"
: >"$work/server.log"
"$sample" --port 0 --token whistle 2>"$work/server.log" &
server=$!
trap 'kill "$server"' EXIT
for _ in {1..100}; do
    url=$(sed -n 's/^listening on //p' "$work/server.log")
    [[ $url ]] && break
    sleep 0.1
done
[[ $url ]] || { cat "$work/server.log" >&2; exit 1; }
