# Sourced by the scripts that build in a target folder of their own.

# seed FOLDER: starts a new one from the workspace's, which has most of the dependencies built.
seed() {
    [[ -d target/debug && ! -d $1 ]] || return 0
    mkdir -p "$1/debug"
    cp -a target/debug/{.fingerprint,build,deps} "$1/debug/"
}
