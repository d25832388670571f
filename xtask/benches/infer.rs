//! `infer` against a plain check of a workspace's own crates, with no incremental cache. With no workspace:
//! the same on generated services of 200 and 2,000 endpoints.
//!
//! ```text
//! cargo bench -p xtask --bench infer -- [WORKSPACE...]
//! ```
//!
//! The dependencies are built first, and no figure includes them.

mod cost;

use std::fmt::Write;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::{env, fs};

use anyhow::{Context, Result, ensure};
use serde::Deserialize;

const BINARY: &str = env!("CARGO_BIN_EXE_cargo-view-error");
const NOT_INCREMENTAL: [(&str, &str); 1] = [("CARGO_INCREMENTAL", "0")];

#[derive(Deserialize)]
struct Artifact {
    manifest_path: PathBuf,
    filenames: Vec<PathBuf>,
}

fn main() -> Result<()> {
    let arguments: Vec<_> = env::args().skip(1).filter(|own| own != "--bench").collect();
    let mut workspaces: Vec<_> = arguments.iter().map(PathBuf::from).collect();
    match &arguments[..] {
        [mode, program, rest @ ..] if mode == "--measure" => return cost::measure(program, rest),
        [] => workspaces = vec![generate(200)?, generate(2_000)?],
        _ => {}
    }
    println!(
        "{:<24}{:>12}{:>12}{:>12}{:>12}{:>12}",
        "", "check, s", "first run", "second run", "analysis", "its MB"
    );
    for workspace in workspaces {
        let [check, first, second, analysis] = costs(&workspace)?;
        let name = workspace.file_name().unwrap_or_default().to_string_lossy();
        let ratios = [first, second, analysis]
            .map(|cost| format!("{:>12.2}", cost[1] / check[1]))
            .concat();
        println!(
            "{name:<24}{:>12.2}{ratios}{:>12.0}",
            check[1] / 1e3,
            analysis[2]
        );
    }
    Ok(())
}

/// Of the check; of `infer` with nothing kept; with nothing changed; and with only the dumps kept.
fn costs(workspace: &Path) -> Result<[cost::Cost; 4]> {
    env::set_current_dir(workspace)?;
    let run = |words: &[&str]| {
        cost::of(
            &Vec::from_iter(words.iter().map(|word| (*word).to_owned())),
            &NOT_INCREMENTAL,
        )
    };
    let output = Command::new("cargo")
        .args(["check", "--message-format=json"])
        .envs(NOT_INCREMENTAL)
        .output()?;
    ensure!(
        output.status.success(),
        "{} does not compile",
        workspace.display()
    );
    let artifacts = output
        .stdout
        .split(|byte| *byte == b'\n')
        .filter_map(|line| serde_json::from_slice::<Artifact>(line).ok());
    let own = artifacts
        .filter(|own| own.manifest_path.starts_with(workspace) && own.filenames.len() == 1)
        .flat_map(|own| own.filenames);
    let checked: Vec<_> = own
        .filter(|file| file.extension().is_some_and(|own| own == "rmeta"))
        .collect();
    let deps = checked
        .first()
        .and_then(|file| file.parent())
        .context("the workspace has no crate")?;
    let remove = |folder: &Path, is_it: &dyn Fn(&str) -> bool| -> Result<()> {
        for entry in fs::read_dir(folder)?
            .flatten()
            .filter(|entry| is_it(&entry.file_name().to_string_lossy()))
        {
            fs::remove_file(entry.path())?;
        }
        Ok(())
    };

    // This builds the workspace's macros, and dumps the dependencies that are read.
    if !deps.join("../../view-error").exists() {
        run(&[BINARY, "infer"])?;
    }
    checked.iter().try_for_each(fs::remove_file)?;
    let check = run(&["cargo", "check"])?;
    remove(deps, &|name| {
        name.contains(".view-error-") && !name.contains(".shared.")
    })?;
    let (first, second) = (run(&[BINARY, "infer"])?, run(&[BINARY, "infer"])?);
    remove(&deps.join("../../view-error"), &|name| {
        name.ends_with(".json")
    })?;
    Ok([check, first, second, run(&[BINARY, "infer"])?])
}

/// Each endpoint has three helpers in a row, and each of those raises one of 40 errors.
fn generate(endpoints: usize) -> Result<PathBuf> {
    let folder = Path::new(env!("CARGO_TARGET_TMPDIR")).join(format!("endpoints-{endpoints}"));
    let variants: String = (0..40).map(|number| format!("V{number},")).collect();
    let arms: String = (0..40)
        .map(|number| format!("Self::V{number} => {},", 400 + number))
        .collect();
    let mut text = format!(
        "use axum::{{Router, extract::Path, http::StatusCode, response::*, routing::get}};
        enum Fault {{ {variants} }}
        impl IntoResponse for Fault {{
            fn into_response(self) -> Response {{ StatusCode::from_u16(match self {{ {arms} }}).unwrap().into_response() }}
        }}\n"
    );
    let mut routes = String::new();
    for number in 0..endpoints {
        for level in 0..4 {
            let (id, next) = (
                if level == 0 {
                    "Path(id): Path<u32>"
                } else {
                    "id: u32"
                },
                format!("f{number}_{}(id).await?;", level + 1),
            );
            let (variant, next) = (
                (number * 7 + level * 11) % 40,
                if level == 3 { "" } else { &next },
            );
            writeln!(
                text,
                "async fn f{number}_{level}({id}) -> Result<(), Fault> {{ if id == {level} {{ return Err(Fault::V{variant}) }} {next} Ok(()) }}"
            )?;
        }
        writeln!(
            text,
            "fn routes{number}() -> Router {{ Router::new().route(\"/{number}/{{id}}\", get(f{number}_0)) }}"
        )?;
        writeln!(routes, "app = app.merge(routes{number}());")?;
    }
    writeln!(
        text,
        "fn main() {{ let mut app = Router::new();\n{routes} drop(app.into_make_service()) }}"
    )?;
    fs::create_dir_all(folder.join("src"))?;
    fs::write(folder.join("src/main.rs"), text)?;
    let dependencies = "[dependencies]\naxum = { version = \"0.8\", default-features = false }\n";
    fs::write(
        folder.join("Cargo.toml"),
        format!("[package]\nname = \"generated\"\nedition = \"2024\"\n[workspace]\n{dependencies}"),
    )?;
    Ok(folder)
}
