# Sourced by the scripts that run the workspace's programs, from target/debug. The tests' build makes
# them too, and any other choice of packages would compile the dependencies again with other features.
cargo test --quiet --workspace --no-run
