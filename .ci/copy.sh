# Sourced by the scripts that change the sample: enters a fresh copy of the workspace. Cargo gives a
# copy's artifacts the same names as the original's, so the copies share a target folder of their own.
work=$PWD/target/ci/copies
rm -rf "$work/copy"
mkdir -p "$work/copy"
source .ci/seed.sh
seed "$work/target"
git ls-files -z --cached --others --exclude-standard | tar --null -T - -cf - | tar -xf - -C "$work/copy"
cd "$work/copy"
# An earlier script's changes to these must not pass for current.
touch sample_service/src/*.rs
export CARGO_TARGET_DIR=$work/target CARGO_PROFILE_DEV_DEBUG=0 CARGO_TERM_COLOR=never INSTA_UPDATE=no
