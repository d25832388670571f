//! The text of MIR is not promised to stay as it is. So each compiler is first tried on a small crate whose
//! answer is known.

use std::collections::BTreeSet;
use std::ffi::OsString;
use std::path::Path;
use std::process::Command;

use anyhow::{Result, bail};

use crate::dependencies::Dependencies;
use crate::dump::file::Dump;
use crate::dump::rustc;
use crate::machine::Machine;
use crate::mir::program::{Crate, Program};

const TESTED: &str = "1.85 to 1.95";
const SOURCE: &str = include_str!("probe_crate.txt");
/// Each number that its function `answer` can give.
const ANSWERS: [i128; 6] = [401, 402, 403, 404, 405, 406];

pub(super) fn check(rustc: &OsString, scratch: &Path) -> Result<()> {
    let folder = tempfile::tempdir_in(scratch)?;
    let (source, dump) = (folder.path().join("probe.rs"), folder.path().join("dump"));
    std::fs::write(&source, SOURCE)?;
    let flags = [
        "--crate-type=lib",
        "--edition=2021",
        "--emit=metadata",
        "--cap-lints=allow",
        "--out-dir",
    ];
    let arguments: Vec<_> = flags
        .map(OsString::from)
        .into_iter()
        .chain([folder.path().into(), source.into()])
        .collect();
    let is_dumped = rustc::dump(rustc, &arguments, folder.path(), &dump)?.success();
    if is_dumped && answers(Dump::open(&dump)?) == Some(ANSWERS.into()) {
        return Ok(());
    }
    let version = Command::new(rustc).arg("--version").output()?.stdout;
    bail!(
        "the MIR of {} is not understood. Rust {TESTED} is known to work: run this as `cargo +1.95 view-error`, or update cargo-view-error",
        String::from_utf8_lossy(&version).trim()
    )
}

fn answers(dump: Dump) -> Option<BTreeSet<i128>> {
    let krate = Crate {
        name: "probe".to_owned(),
        dump,
        is_service: true,
    };
    let program = Program::new(vec![krate], Box::new(|file| Some(file.to_owned())));
    let is_placed = |id| program.body(id).is_ok_and(|body| body.start.is_some());
    let answer = program
        .ids()
        .find(|id| program.definition(*id) == "answer")
        .filter(|_| program.ids().all(is_placed))?;
    Machine::new(&program, &Dependencies::default())
        .run_alone(answer)
        .atoms()
        .map(|atom| atom.number())
        .collect()
}
