//! The whole report against merely parsing the same files. With no workspace: its growth with a
//! workspace's size, and on shapes that are hard on it.
//!
//! ```text
//! cargo bench -p xtask --bench report -- [WORKSPACE [REPORT_ARGUMENTS...]]
//! ```
//!
//! Each run is a process of its own, so that both sides pay for starting and for reading files.

mod cost;
mod shapes;

use std::path::{Path, PathBuf};
use std::{env, fs};

use anyhow::{Context, Result};
use cost::Cost;

const BINARY: &str = env!("CARGO_BIN_EXE_cargo-view-error");
const ROUNDS: usize = 11;
/// This many resources make the size of editoast: 124 handlers in about 63,000 lines.
const RESOURCES: usize = 31;

fn main() -> Result<()> {
    let arguments: Vec<_> = env::args().skip(1).filter(|a| a != "--bench").collect();
    match &arguments[..] {
        [mode, folder] if mode == "--parse" => return parse(Path::new(folder)),
        [mode, program, rest @ ..] if mode == "--measure" => return cost::measure(program, rest),
        [folder, rest @ ..] => return against_parsing(folder, rest),
        [] => {}
    }
    growth()?;
    hard_shapes()
}

/// Each against parsing it, and against a tenth of it.
fn hard_shapes() -> Result<()> {
    let this = env::current_exe()?.display().to_string();
    println!(
        "10,000 of each, as ratios:\n  {:<28}{:>16}{:>16}{:>16}",
        "", "CPU to parsing", "CPU to 1,000", "memory to 1,000"
    );
    for (name, source) in shapes::ALL {
        let folders = [tempfile::tempdir()?, tempfile::tempdir()?];
        for (folder, size) in folders.iter().zip([1_000, 10_000]) {
            fs::create_dir(folder.path().join("src"))?;
            fs::write(folder.path().join("Cargo.toml"), MANIFEST)?;
            fs::write(folder.path().join("src/main.rs"), source(size))?;
        }
        let [small, large] = folders
            .each_ref()
            .map(|folder| folder.path().display().to_string());
        let parse = vec![this.clone(), "--parse".to_owned(), large.clone()];
        let [parse, small, large] = costs([parse, report(&small), report(&large)])?;
        let ratios = [
            large[1] / parse[1],
            large[1] / small[1],
            large[2] / small[2],
        ];
        println!(
            "  {name:<28}{}",
            ratios.map(|ratio| format!("{ratio:>16.2}")).concat()
        );
    }
    Ok(())
}

fn against_parsing(folder: &str, rest: &[String]) -> Result<()> {
    let this = env::current_exe()?.display().to_string();
    let parse = vec![this, "--parse".to_owned(), folder.to_owned()];
    let [parse, report] = costs([parse, [&report(folder), rest].concat()])?;
    println!("{folder}: {}", size(Path::new(folder))?);
    print_costs(("parse, one thread", parse), ("whole report", report));
    Ok(())
}

fn growth() -> Result<()> {
    let [small, large] = [generate(RESOURCES)?, generate(10 * RESOURCES)?];
    let folders = [small.path(), large.path()];
    let [once, tenfold] = costs(folders.map(|folder| report(&folder.to_string_lossy())))?;
    println!(
        "generated: {}, and {}",
        size(folders[0])?,
        size(folders[1])?
    );
    print_costs(("124 handlers", once), ("1240 handlers", tenfold));
    Ok(())
}

fn report(folder: &str) -> Vec<String> {
    [BINARY, "report", folder].map(str::to_owned).into()
}

fn print_costs(base: (&str, Cost), other: (&str, Cost)) {
    let ratio = ("ratio", std::array::from_fn(|i| other.1[i] / base.1[i]));
    println!(
        "  {:<20}{:>12}{:>12}{:>12}",
        "", "elapsed ms", "CPU ms", "peak MB"
    );
    for (name, [elapsed, cpu, memory]) in [base, other, ratio] {
        println!("  {name:<20}{elapsed:>12.2}{cpu:>12.2}{memory:>12.2}");
    }
}

/// Medians. The commands take turns, so that a busy machine slows both alike.
fn costs<const N: usize>(commands: [Vec<String>; N]) -> Result<[Cost; N]> {
    let mut samples: [Vec<Cost>; N] = std::array::from_fn(|_| Vec::new());
    for _ in 0..ROUNDS {
        for (command, samples) in commands.iter().zip(&mut samples) {
            samples.push(cost::of(command, &[])?);
        }
    }
    Ok(samples.map(|mut samples| {
        std::array::from_fn(|i| {
            samples.sort_by(|a, b| a[i].total_cmp(&b[i]));
            samples[ROUNDS / 2][i]
        })
    }))
}

fn parse(folder: &Path) -> Result<()> {
    for file in rust_files(folder)? {
        // A file that does not parse has cost its time too.
        let _ = std::hint::black_box(syn::parse_file(&fs::read_to_string(file)?));
    }
    Ok(())
}

fn rust_files(folder: &Path) -> Result<Vec<PathBuf>> {
    let mut files = Vec::new();
    let entries = fs::read_dir(folder)
        .with_context(|| format!("cannot list {}; give an absolute path", folder.display()))?;
    for entry in entries {
        let (entry, skipped) = (entry?, ["target", ".git", "node_modules"]);
        if entry.file_type()?.is_dir() && !skipped.iter().any(|name| entry.file_name() == *name) {
            files.extend(rust_files(&entry.path())?);
        } else if entry.path().extension().is_some_and(|e| e == "rs") {
            files.push(entry.path());
        }
    }
    Ok(files)
}

fn size(folder: &Path) -> Result<String> {
    let (files, mut lines) = (rust_files(folder)?, 0);
    for file in &files {
        lines += fs::read_to_string(file)?.lines().count();
    }
    Ok(format!("{lines} lines in {} files", files.len()))
}

/// Every resource uses the same names, as real ones do, which is hard on look-ups by name.
fn generate(resources: usize) -> Result<tempfile::TempDir> {
    let root = tempfile::tempdir()?;
    let write = |name: String, text: String| {
        let path = root.path().join(name);
        fs::create_dir_all(path.parent().unwrap_or(&path)).and_then(|()| fs::write(path, text))
    };
    let each = |n: usize, text: &dyn Fn(usize) -> String| (0..n).map(text).collect::<String>();
    write("Cargo.toml".into(), MANIFEST.into())?;
    let modules = each(resources, &|r| format!("mod r{r};\n"));
    let nests = each(resources, &|r| {
        format!("let app = app.nest(\"/r{r}\", r{r}::routes());\n")
    });
    let main = format!(
        "{modules}fn main() {{ let app = axum::Router::new(); {nests} axum::serve(listen(), app); }}"
    );
    write("src/main.rs".into(), main)?;
    for r in 0..resources {
        let models = each(9, &|m| format!("mod m{m};\n"));
        let handlers =
            ["list", "create", "get", "delete"].map(|name| HANDLER.replace("NAME", name));
        write(format!("src/r{r}.rs"), models + VIEW + &handlers.concat())?;
        for m in 0..9 {
            let helpers = each(16, &|h| HELPER.replace("NAME", &format!("step{h}")));
            write(format!("src/r{r}/m{m}.rs"), MODEL.to_owned() + &helpers)?;
        }
    }
    Ok(root)
}

const MANIFEST: &str = r#"[package]
name = "generated"
[dependencies]
axum = "0.8"
legacy = "0.1"
"#;

const VIEW: &str = r#"use axum::{Json, Router, routing};
use legacy::{EditoastError, Result};

#[derive(Debug, thiserror::Error, EditoastError)]
pub enum ResourceError { NotFound { id: i64 } }

pub fn routes() -> Router {
    Router::new()
        .route("/", routing::get(list).post(create))
        .route("/{id}", routing::get(get).delete(delete))
}
"#;

const HANDLER: &str = "
async fn NAME(Json(id): Json<i64>) -> Result<Json<i64>> {
    let model = m0::Model::load(id).await?;
    model.save().await?;
    Ok(Json(m1::step0(&[id]).ok_or(ResourceError::NotFound { id })?))
}
";

const MODEL: &str = "use super::*;

#[derive(Debug, Clone, serde::Serialize)]
pub struct Model { id: i64, name: String }

impl Model {
    pub async fn load(id: i64) -> Result<Self> {
        Err(ResourceError::NotFound { id }.into())
    }

    pub async fn save(&self) -> Result<()> {
        Self::load(self.id).await?.check()
    }

    fn check(&self) -> Result<()> { Ok(()) }
}
";

const HELPER: &str = r#"
/// Sums what is in range.
pub fn NAME(values: &[i64]) -> Option<i64> {
    let mut total = 0;
    for (index, value) in values.iter().enumerate() {
        match value.checked_mul(index as i64) {
            Some(product) if product < 1000 => total += product,
            Some(_) => tracing::debug!("{value} is out of range"),
            None => return None,
        }
    }
    Some(total)
}
"#;
