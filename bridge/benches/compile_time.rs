//! What each derive adds to `cargo check` of a crate with 200 enums of 5 variants. Run it with
//! `cargo bench -p bridge --bench compile_time`.
//!
//! The dependencies are checked once. Each round then checks each crate from nothing, with no
//! incremental cache.

use std::fs;
use std::path::Path;
use std::process::Command;
use std::time::Instant;

const ENUMS: usize = 200;
const ROUNDS: usize = 11;

/// The same errors, with the same payloads, in each system.
struct Way {
    name: &'static str,
    derive: &'static str,
    on_enum: &'static str,
    on_404: &'static str,
    on_500: &'static str,
    on_tuple: &'static str,
}

const WAYS: [Way; 3] = [
    Way {
        name: "thiserror_alone",
        derive: "",
        on_enum: "",
        on_404: "",
        on_500: "",
        on_tuple: "",
    },
    Way {
        name: "with_legacy",
        derive: "legacy::EditoastError",
        on_enum: r#"#[editoast_error(base_id = "NUMBER")]"#,
        on_404: "#[editoast_error(status = 404)]",
        on_500: "#[editoast_error(status = 500)]",
        on_tuple: "#[editoast_error(status = 500)]",
    },
    Way {
        name: "with_view_error",
        derive: "view_error::ViewError",
        on_enum: r#"#[view_error(base_id = "NUMBER", user, context)]"#,
        on_404: "#[view_error(status = 404)]",
        on_500: "#[view_error(internal)]",
        on_tuple: "#[view_error(internal)]",
    },
];

impl Way {
    fn source(&self) -> String {
        let Self {
            derive,
            on_enum,
            on_404,
            on_500,
            on_tuple,
            ..
        } = self;
        let one = format!(
            r#"#[derive(Debug, thiserror::Error, {derive})]
            {on_enum}
            pub enum ErrorNUMBER {{
                #[error("no such thing: {{id}}")] {on_404} NotFound {{ id: u64 }},
                #[error("{{name}} is longer than {{most}}")] TooLong {{ name: String, most: u32 }},
                #[error("it is locked")] Locked,
                #[error("it is broken")] {on_500} Broken,
                #[error("it cannot be read")] {on_tuple} Io(#[from] std::io::Error),
            }}
            "#
        );
        (0..ENUMS)
            .map(|n| one.replace("NUMBER", &format!("N{n}")))
            .collect()
    }
}

fn main() {
    let root = Path::new(env!("CARGO_MANIFEST_DIR")).parent().unwrap();
    let scratch = Path::new(env!("CARGO_TARGET_TMPDIR")).join("compile_time");
    // The three are binaries of one package, so their dependencies are the same.
    fs::create_dir_all(scratch.join("src/bin")).unwrap();
    let manifest = format!(
        "[workspace]\n[package]\nname = 'compile_time'\nedition = '2024'\n[dependencies]\n\
         thiserror = '2'\nlegacy.path = {:?}\nview_error.path = {:?}\n",
        root.join("legacy"),
        root.join("view_error"),
    );
    fs::write(scratch.join("Cargo.toml"), manifest).unwrap();
    fs::copy(root.join("Cargo.lock"), scratch.join("Cargo.lock")).unwrap();

    let check = |way: &Way| {
        // Writing the file again is what makes cargo check it again.
        let source = format!("#![allow(dead_code)]\n{}fn main() {{}}\n", way.source());
        fs::write(scratch.join(format!("src/bin/{}.rs", way.name)), source).unwrap();
        let start = Instant::now();
        let output = Command::new(env!("CARGO"))
            .args(["check", "--bin", way.name, "--target-dir", "target"])
            .current_dir(&scratch)
            .env("CARGO_INCREMENTAL", "0")
            .output()
            .unwrap();
        let log = String::from_utf8_lossy(&output.stderr);
        assert!(
            output.status.success() && log.contains("compile_time v"),
            "{log}"
        );
        start.elapsed().as_secs_f64()
    };
    // The first round builds the dependencies, and does not count.
    let rounds: Vec<[f64; 3]> = (0..=ROUNDS).map(|_| WAYS.each_ref().map(check)).collect();
    let seconds = [0, 1, 2].map(|way| {
        let mut times: Vec<f64> = rounds[1..].iter().map(|round| round[way]).collect();
        times.sort_by(f64::total_cmp);
        times[ROUNDS / 2]
    });

    println!("| Crate | Seconds | Against thiserror alone | Added, against what legacy adds |");
    println!("|---|---|---|---|");
    let [alone, legacy, _] = seconds;
    for (way, time) in WAYS.iter().zip(seconds) {
        let (name, total, added) = (way.name, time / alone, (time - alone) / (legacy - alone));
        println!("| {name} | {time:.2} | {total:.2} | {added:.2} |");
    }
}
