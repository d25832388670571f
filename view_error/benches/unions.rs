//! `cargo check` of a crate with 200 unions, against the enums that they replace. Run it with
//! `cargo bench -p view_error --bench unions`.
//!
//! Each union lists three of 60 errors. In the second half of the table, three in four also take in
//! the one before them, and so have up to twelve variants. Their enums come in two kinds: flat, which
//! is what a union gives, and nested, where a helper's enum is one variant.

use std::collections::BTreeSet;
use std::fs;
use std::path::Path;
use std::process::Command;
use std::time::Instant;

const ERRORS: usize = 60;
const UNIONS: usize = 200;
const ROUNDS: usize = 11;
const DERIVE: &str = "#[derive(Debug, thiserror::Error, view_error::ViewError)]";

type Declare = fn(usize) -> String;

/// Each with the index of the way that it is compared with.
const WAYS: [(&str, Declare, usize); 5] = [
    ("enums", |n| forwarding(n, listed(n)), 0),
    ("unions", |n| union(n, None), 0),
    ("flat_enums", flat, 2),
    ("nested_enums", nested, 2),
    ("including_unions", |n| union(n, included(n)), 2),
];

fn listed(union: usize) -> impl Iterator<Item = String> {
    (0..3).map(move |n| format!("E{}", (union * 3 + n) % ERRORS))
}

fn included(union: usize) -> Option<usize> {
    (union % 4 > 0).then(|| union - 1)
}

fn members(union: usize) -> BTreeSet<String> {
    let inner = included(union).into_iter().flat_map(members);
    listed(union).chain(inner).collect()
}

fn union(n: usize, included: Option<usize>) -> String {
    let parts = listed(n).chain(included.map(|inner| format!("..U{inner}")));
    format!(
        "view_error::errors!(pub U{n} = {});\n",
        Vec::from_iter(parts).join(" | ")
    )
}

fn forwarding(n: usize, members: impl IntoIterator<Item = String>) -> String {
    let variant = |name| format!("#[error(transparent)] {name}(#[from] #[view_error] {name}),");
    let variants = String::from_iter(members.into_iter().map(variant));
    format!("{DERIVE} pub enum U{n} {{ {variants} }}\n")
}

fn nested(n: usize) -> String {
    forwarding(
        n,
        listed(n).chain(included(n).map(|inner| format!("U{inner}"))),
    )
}

fn flat(n: usize) -> String {
    let conversion = included(n).map(|inner| {
        let arm = |name| format!("U{inner}::{name}(e) => Self::{name}(e),");
        let arms = String::from_iter(members(inner).into_iter().map(arm));
        format!("impl From<U{inner}> for U{n} {{ fn from(u: U{inner}) -> Self {{ match u {{ {arms} }} }} }}\n")
    });
    forwarding(n, members(n)) + &conversion.unwrap_or_default()
}

fn main() {
    let library = Path::new(env!("CARGO_MANIFEST_DIR"));
    let scratch = Path::new(env!("CARGO_TARGET_TMPDIR")).join("unions");
    fs::create_dir_all(scratch.join("src/bin")).unwrap();
    let manifest = format!(
        "[workspace]\n[package]\nname = 'unions'\nedition = '2024'\n[dependencies]\n\
         thiserror = '2'\nview_error.path = {library:?}\n"
    );
    fs::write(scratch.join("Cargo.toml"), manifest).unwrap();
    fs::copy(library.join("../Cargo.lock"), scratch.join("Cargo.lock")).unwrap();

    let check = |(name, declare, _): (&str, Declare, usize)| {
        let errors =
            (0..ERRORS).map(|n| format!("{DERIVE} #[error(\"failed\")] pub struct E{n};\n"));
        let items = String::from_iter(errors.chain((0..UNIONS).map(declare)));
        // Writing the file again is what makes cargo check it again.
        let source = format!("#![allow(dead_code)]\n{items}fn main() {{}}\n");
        fs::write(scratch.join(format!("src/bin/{name}.rs")), source).unwrap();
        let start = Instant::now();
        let output = Command::new(env!("CARGO"))
            .args(["check", "--bin", name, "--target-dir", "target"])
            .current_dir(&scratch)
            .env("CARGO_INCREMENTAL", "0")
            .output()
            .unwrap();
        let log = String::from_utf8_lossy(&output.stderr);
        assert!(output.status.success() && log.contains("unions v"), "{log}");
        start.elapsed().as_secs_f64()
    };
    // The first round builds the dependencies, and does not count.
    let rounds: Vec<[f64; 5]> = (0..=ROUNDS).map(|_| WAYS.map(check)).collect();
    let seconds = [0, 1, 2, 3, 4].map(|way| {
        let mut times: Vec<f64> = rounds[1..].iter().map(|round| round[way]).collect();
        times.sort_by(f64::total_cmp);
        times[ROUNDS / 2]
    });

    println!("| Crate | Seconds | Ratio | Against |\n|---|---|---|---|");
    for ((name, _, base), time) in WAYS.into_iter().zip(seconds) {
        let (ratio, against) = (time / seconds[base], WAYS[base].0);
        println!("| {name} | {time:.2} | {ratio:.2} | {against} |");
    }
}
