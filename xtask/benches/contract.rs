//! `check` and `diff` against parsing their inputs, at two sizes. Run it with
//! `cargo bench -p xtask --bench contract`.
//!
//! Each figure is of a whole process. The baseline is this program, run again to read the same
//! files into values and do nothing else. Times are the least of several alternating runs. Peak
//! memory comes from GNU time, where there is one. The baseline has one thread: run it all under
//! `taskset -c 0` for a ratio that owes nothing to spare cores.

use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::time::{Duration, Instant};

use anyhow::{Result, ensure};
use serde_json::{Value, json};
use view_error_contract::document::yaml;

const BINARY: &str = env!("CARGO_BIN_EXE_cargo-view-error");
const SIZES: [usize; 2] = [1_000, 10_000];
const ROUNDS: usize = 9;
const PARSE: &str = "--parse";

fn main() -> Result<()> {
    let arguments: Vec<_> = std::env::args().skip(1).collect();
    if arguments.first().is_some_and(|first| first == PARSE) {
        return arguments[1..].iter().try_for_each(|file| parse(file));
    }
    let folders = [tempfile::tempdir()?, tempfile::tempdir()?];
    for (folder, size) in folders.iter().zip(SIZES) {
        write_inputs(folder.path(), size)?;
    }
    println!(
        "| Command | Errors | Parse, ms | Run, ms | Ratio | Peak, MiB | Growth: time, memory |"
    );
    println!("|---|--:|--:|--:|--:|--:|--:|");
    for line in [
        "check old.json --locales en.json --locales fr.json",
        "check old.yaml --locales en.json --locales fr.json",
        "diff old.json new.json",
        "diff old.yaml new.yaml",
    ] {
        let mut smaller: Option<Figures> = None;
        for (folder, size) in folders.iter().zip(SIZES) {
            let figures = measure(folder.path(), line)?;
            let growth = smaller.map(|small| {
                format!(
                    "{:.1}, {:.1}",
                    figures.run / small.run,
                    figures.peak / small.peak
                )
            });
            let Figures { parse, run, peak } = figures;
            let (ratio, growth) = (run / parse, growth.unwrap_or_default());
            println!(
                "| `{line}` | {size} | {parse:.1} | {run:.1} | {ratio:.2} | {peak:.0} | {growth} |"
            );
            smaller = Some(figures);
        }
    }
    from_git(folders[1].path())?;
    hard_shapes(folders[0].path())
}

/// A document laid out as DigitalOcean's is, or the one that `MANY_FILES` names in a repository.
fn from_git(folder: &Path) -> Result<()> {
    let document = match std::env::var_os("MANY_FILES") {
        Some(path) => PathBuf::from(path),
        None => write_many_files(folder)?,
    };
    let name = document.file_name().unwrap_or_default().to_string_lossy();
    let folder = document.parent().unwrap_or(folder);
    let mut commands = [name.to_string(), format!("HEAD:./{name}")].map(|old| {
        let mut command = Command::new(BINARY);
        command.args(["diff", &old, &name]);
        command
    });
    let [disk, git] = least_times(commands.each_mut(), folder)?;
    println!("\n| `diff` of many files, ms | With the old one from git | Ratio |\n|--:|--:|--:|");
    println!("| {disk:.1} | {git:.1} | {:.2} |", git / disk);
    Ok(())
}

/// One file for each of 600 operations, with three more that it refers to, in 40 folders.
fn write_many_files(folder: &Path) -> Result<PathBuf> {
    let (whole, mut root) = (document(1_800, |_| false), json!({"openapi": "3.1.0"}));
    let write = |name: &str, value: &Value| {
        let path = folder.join("many").join(name);
        std::fs::create_dir_all(path.parent().unwrap_or(folder))?;
        std::fs::write(path, block(value, "\n"))
    };
    for index in 0..600 {
        let (area, mut operation) = (format!("resources/area{}", index % 40), json!({}));
        for (number, status) in (3 * index..).zip(["400", "404", "409"]) {
            let name = format!("models/failure{number}.yaml");
            write(
                &format!("{area}/{name}"),
                &whole["components"]["schemas"][format!("Failure{number}")],
            )?;
            operation["responses"][status]["content"]["application/json"]["schema"]["$ref"] =
                name.into();
        }
        let name = format!("{area}/operation{index}.yaml");
        write(&name, &operation)?;
        root["paths"][format!("/{index}")]["get"]["$ref"] = name.into();
    }
    write("api.yaml", &root)?;
    let commit =
        "-c user.name=b -c user.email=b@example.com -c commit.gpgsign=false commit -qm first";
    for line in ["init -q", "add many", commit, "repack -adq"] {
        let status = Command::new("git")
            .args(line.split(' '))
            .current_dir(folder)
            .status()?;
        ensure!(status.success(), "git {line} failed");
    }
    Ok(folder.join("many/api.yaml"))
}

/// In milliseconds.
fn least_times(mut commands: [&mut Command; 2], folder: &Path) -> Result<[f64; 2]> {
    let mut least = [Duration::MAX; 2];
    for _ in 0..ROUNDS {
        for (command, least) in commands.iter_mut().zip(&mut least) {
            let start = Instant::now();
            let status = command.current_dir(folder).stdout(Stdio::null()).status()?;
            *least = start.elapsed().min(*least);
            ensure!(status.success(), "{command:?} failed");
        }
    }
    Ok(least.map(|time| time.as_secs_f64() * 1000.0))
}

/// Each is past a limit, or as near to it as can be.
fn hard_shapes(folder: &Path) -> Result<()> {
    let tiny = "{\"a\":1},".repeat((60 << 20) / 8);
    println!("\n| `diff` of a document with itself | Exit status | ms |\n|---|--:|--:|");
    for (name, text) in [
        ("60 MiB of tiny objects", format!("[{tiny}1]")),
        (
            "10,000 responses, each with a union of 10,000",
            unions(10_000),
        ),
        ("999 responses, each with a union of 999", unions(999)),
    ] {
        std::fs::write(folder.join("hard.json"), text)?;
        let mut command = Command::new(BINARY);
        command.args(["diff", "hard.json", "hard.json"]);
        let start = Instant::now();
        let status = command.current_dir(folder).output()?.status.code();
        let (status, time) = (status.unwrap_or(-1), start.elapsed().as_millis());
        println!("| {name} | {status} | {time} |");
    }
    Ok(())
}

fn unions(size: usize) -> String {
    let mut document = document(size, |_| false);
    let schema =
        json!({"anyOf": [{"$ref": "#/components/schemas/EditoastError"}, {"type": "string"}]});
    for index in 0..size {
        document["paths"][format!("/{index}")]["get"]["responses"]["4XX"] =
            json!({"content": {"application/json": {"schema": schema}}});
    }
    document.to_string()
}

fn parse(file: &str) -> Result<()> {
    let text = std::fs::read_to_string(file)?;
    let value: Value = match file.ends_with(".yaml") {
        true => yaml::parse(&text)?,
        false => serde_json::from_str(&text)?,
    };
    // The commands do not free theirs either.
    std::mem::forget(std::hint::black_box(value));
    Ok(())
}

#[derive(Clone, Copy)]
struct Figures {
    parse: f64,
    run: f64,
    peak: f64,
}

fn measure(folder: &Path, line: &str) -> Result<Figures> {
    let words: Vec<_> = line.split(' ').collect();
    let mut baseline = Command::new(std::env::current_exe()?);
    baseline
        .arg(PARSE)
        .args(words.iter().filter(|word| word.contains('.')));
    let mut command = Command::new(BINARY);
    command.args(&words);
    let [parse, run] = least_times([&mut baseline, &mut command], folder)?;
    let mut time = Command::new("time");
    time.args(["-f", "%M", BINARY])
        .args(&words)
        .current_dir(folder);
    let kibibytes = (time.output().ok())
        .and_then(|out| String::from_utf8_lossy(&out.stderr).trim().parse().ok());
    Ok(Figures {
        parse,
        run,
        peak: kibibytes.unwrap_or(f64::NAN) / 1024.0,
    })
}

/// Nothing but errors and the endpoints that list them, which leaves the parser the least to do.
/// Between the two documents, one error in a hundred migrates.
fn write_inputs(folder: &Path, size: usize) -> Result<()> {
    let mut translations = json!({});
    for index in 0..size {
        translations["editoast"][format!("area{}", index / 10)][format!("Failure{index}")] =
            "No train {{name}} in timetable {{id}}".into();
    }
    for locale in ["en.json", "fr.json"] {
        std::fs::write(folder.join(locale), format!("{translations:#}"))?;
    }
    let old = document(size, |area| area % 2 == 0);
    let new = document(size, |area| area % 2 == 0 || area % 100 == 1);
    for (name, document) in [("old", old), ("new", new)] {
        std::fs::write(folder.join(format!("{name}.json")), format!("{document:#}"))?;
        std::fs::write(folder.join(format!("{name}.yaml")), block(&document, "\n"))?;
    }
    Ok(())
}

fn document(size: usize, is_migrated: fn(usize) -> bool) -> Value {
    let (mut document, mut heap) = (json!({"openapi": "3.1.0"}), Vec::new());
    for index in 0..size {
        let (name, status) = (format!("Failure{index}"), 400 + index % 10);
        let reference = json!({"$ref": format!("#/components/schemas/{name}")});
        let mut required = vec!["error_type", "status", "message"];
        if is_migrated(index / 10) {
            required.push("context");
            document["paths"][format!("/area{}/{{id}}", index / 10)]["get"]["responses"]
                [status.to_string()] = json!({"description": "It failed", "content": {"application/json": {"schema": reference}}});
        }
        heap.push(reference);
        document["components"]["schemas"][&name] = json!({
            "type": "object",
            "required": required,
            "properties": {
                "error_type": {"type": "string", "enum": [format!("editoast:area{}:{name}", index / 10)]},
                "status": {"type": "integer", "enum": [status]},
                "message": {"type": "string"},
                "context": {
                    "type": "object",
                    "required": ["id", "name"],
                    "properties": {"id": {"type": "integer"}, "name": {"type": "string"}},
                },
            },
        });
    }
    document["components"]["schemas"]["EditoastError"] = json!({"oneOf": heap});
    document
}

/// YAML in block style. `indent` starts with the line break.
fn block(value: &Value, indent: &str) -> String {
    let deeper = format!("{indent}  ");
    match value {
        Value::Object(map) => (map.iter())
            .map(|(key, inner)| format!("{indent}{key}:{}", block(inner, &deeper)))
            .collect(),
        Value::Array(items) => (items.iter())
            .map(|inner| format!("{indent}-{}", block(inner, &deeper)))
            .collect(),
        Value::String(word) if word.chars().all(char::is_alphabetic) => format!(" {word}"),
        other => format!(" {other}"),
    }
}
