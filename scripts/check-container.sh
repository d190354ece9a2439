#!/usr/bin/env bash
# Builds the Dockerfile and runs the image with no Docker engine and no image registry: buildah
# does both, on a base image made by debootstrap. Needs root on Debian, and a free port 8000.
set -euo pipefail
cd "$(dirname "$0")/.."

if ! command -v buildah >/dev/null || ! command -v debootstrap >/dev/null; then
    apt-get update -qq
    DEBIAN_FRONTEND=noninteractive apt-get install -y -qq buildah debootstrap
fi
url=http://127.0.0.1:8000
if curl --silent --output /dev/null "$url"; then
    echo "Something is listening on port 8000. Stop it first." >&2
    exit 1
fi

export BUILDAH_ISOLATION=chroot STORAGE_DRIVER=vfs
scratch=$(mktemp -d)
chmod 755 "$scratch"
server=
trap '[ -z "$server" ] || kill "$server" 2>/dev/null; wait; rm -rf --one-file-system "$scratch"' EXIT
tool=(buildah --root "$scratch/storage" --runroot "$scratch/run")

echo "Making the base image"
debootstrap --variant=minbase --include=python3,python3-venv,ca-certificates \
    bookworm "$scratch/rootfs" >"$scratch/debootstrap.log"
base=$("${tool[@]}" from scratch)
"${tool[@]}" add --quiet "$base" "$scratch/rootfs" /
"${tool[@]}" config --env PATH=/usr/local/bin:/usr/bin:/bin "$base"
"${tool[@]}" commit --quiet --rm "$base" localhost/base >/dev/null

echo "Building the image"
# pip gets this machine's certificates and settings, in case it sits behind a proxy.
mounts=(--volume /etc/ssl/certs:/etc/ssl/certs:ro)
[ ! -f /etc/pip.conf ] || mounts+=(--volume /etc/pip.conf:/etc/pip.conf:ro)
"${tool[@]}" build --quiet --format docker "${mounts[@]}" \
    --build-arg BASE_IMAGE=localhost/base --tag localhost/gridgrove . >/dev/null

configured() {
    "${tool[@]}" inspect --type image --format "{{range .Docker.Config.$1}}{{println .}}{{end}}" \
        localhost/gridgrove | sed '/^$/d'
}
mapfile -t command < <(configured Cmd)
mapfile -t health < <(configured Healthcheck.Test | tail -n +2)
container=$("${tool[@]}" from localhost/gridgrove)
inside=("${tool[@]}" run "$container" --)

echo "Running it"
[ "$("${inside[@]}" id -u)" != 0 ] || { echo "The image runs as root." >&2; exit 1; }
if "${inside[@]}" "${health[@]}" 2>/dev/null; then
    echo "The health check passes with no server." >&2
    exit 1
fi
# The container shares this machine's network, so its own command is kept to loopback.
"${inside[@]}" "${command[@]}" --host 127.0.0.1 2>"$scratch/server.log" &
launcher=$!
curl --silent --fail --retry 60 --retry-connrefused --retry-delay 1 --output /dev/null "$url/health" \
    || { cat "$scratch/server.log" >&2; server=$launcher; exit 1; }
server=$(sed -n 's/.*Started server process \[\([0-9]*\)\].*/\1/p' "$scratch/server.log")
"${inside[@]}" "${health[@]}"

call() { curl --silent --show-error --fail --output /dev/null "$@"; }
call "$url/" && call "$url/docs" || exit 1
call "$url/fit/files" --form files=@examples/networks.csv
call "$url/check/files" --form files=@examples/networks.csv --form 'options={"format": "html"}'
call "$url/simulate" --json '{"count": 10, "format": "pandapower"}'
call "$url/simulate" --json '{"model": "brazil-lv-2", "profiles": true, "electrical": {"ev_share": 1}}'
# A workbook is read in a process of its own.
python3 - "$scratch/edges.ods" <<'EOF'
import sys, zipfile

cell = '<table:table-cell office:value-type="string"><text:p>{}</text:p></table:table-cell>'
rows = ["from to".split(), "t a".split(), "t b".split()]
table = "".join(f"<table:table-row>{''.join(map(cell.format, row))}</table:table-row>" for row in rows)
spaces = " ".join(
    f'xmlns:{name}="urn:oasis:names:tc:opendocument:xmlns:{name}:1.0"'
    for name in ("office", "table", "text", "manifest")
)
with zipfile.ZipFile(sys.argv[1], "w") as book:
    book.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
    book.writestr("META-INF/manifest.xml", f"<manifest:manifest {spaces}></manifest:manifest>")
    book.writestr(
        "content.xml",
        f"<office:document-content {spaces}><office:body><office:spreadsheet>"
        f'<table:table table:name="edges">{table}</table:table>'
        "</office:spreadsheet></office:body></office:document-content>",
    )
EOF
call "$url/networks/read" --form "files=@$scratch/edges.ods"

kill -TERM "$server"
wait "$launcher" || true
server=
grep --quiet "shutdown complete" "$scratch/server.log"
echo "The image builds, runs as a user other than root, is healthy, works and stops cleanly."
