# Sourced by the scripts that go through a crate's features.

# features_of FOLDER: one name a line.
features_of() {
    sed -n '/^\[features\]/,/^\[dependencies\]/s/^\([a-z0-9_]*\) = .*/\1/p' "$1/Cargo.toml"
}
