//! Has cargo check the service as it is, with this program in place of rustc, and collects the dumps.

mod members;
mod mirror;
mod probe;
pub(crate) mod wrapper;

use std::collections::BTreeSet;
use std::fs::{self, File};
use std::hash::{DefaultHasher, Hash, Hasher};
use std::io::{BufRead, BufReader, Read};
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::sync::Mutex;
use std::time::SystemTime;

use anyhow::{Context, Result, bail, ensure};
use serde::Deserialize;
use view_error_analysis::workspace::Workspace;

use crate::dependencies::Dependencies;
use crate::dump::file;
use members::Members;
use wrapper::Orders;

/// Is given each line that says how the work goes.
pub type Progress = fn(&str);

pub(crate) struct Build {
    pub(crate) members: Members,
    /// The folder that cargo is started in, which decides its toolchain and its configuration.
    folder: PathBuf,
    /// The workspace's root, or else that of its mirror.
    root: PathBuf,
    target: PathBuf,
    selection: Vec<String>,
    features: Option<String>,
    progress: Progress,
    units: Vec<Unit>,
}

/// A crate that cargo has checked.
#[derive(Deserialize)]
struct Unit {
    package_id: String,
    manifest_path: PathBuf,
    target: Target,
    filenames: Vec<PathBuf>,
}

#[derive(Deserialize)]
struct Target {
    name: String,
    kind: Vec<String>,
}

#[derive(Hash)]
pub(crate) struct Dumped {
    pub(crate) name: String,
    pub(crate) is_binary: bool,
    pub(crate) path: PathBuf,
    modified: Option<SystemTime>,
}

impl Build {
    /// `with_routes` has the folders of the packages in whose source routes were found.
    pub(crate) fn new(
        workspace: &Workspace,
        with_routes: &BTreeSet<&Path>,
        features: Option<&str>,
        progress: Progress,
    ) -> Result<Self> {
        let members = Members::ask_cargo(workspace, with_routes)?;
        let mut target = members.target.clone();
        if !target.exists() && target.starts_with(&members.root) {
            target = cache_folder(&members.root).join("target");
        }
        Ok(Self {
            folder: workspace.scope.clone(),
            root: members.root.clone(),
            selection: members.selection(&target),
            features: features.map(str::to_owned),
            units: Vec::new(),
            members,
            target,
            progress,
        })
    }

    /// The dumps of the service's own crates. Only those that have changed are made again.
    pub(crate) fn dump_members(&mut self) -> Result<Vec<Dumped>> {
        let _turn = self.take_turn()?;
        let (mut is_locked, mut has_retried) = (self.root.join("Cargo.lock").exists(), false);
        loop {
            if !is_locked {
                self.root = mirror::of(
                    &self.members.root,
                    &cache_folder(&self.members.root).join("mirror"),
                )?;
            }
            if let Err(errors) = self.check(None)? {
                if is_locked && errors.contains("--locked") {
                    is_locked = false;
                } else if self.selection != self.members.narrowest() {
                    self.selection = self.members.narrowest();
                } else if let Some((_, ours)) = errors.split_once(wrapper::FAILURE) {
                    bail!("{}", ours.lines().next().unwrap_or_default());
                } else {
                    errors.lines().for_each(self.progress);
                    bail!(
                        "the service does not compile; correct the errors above, which `cargo check` shows too"
                    );
                }
                continue;
            }
            let own = || {
                self.units
                    .iter()
                    .filter(|unit| self.members.is_dumped(&unit.manifest_path))
            };
            let stale: Vec<_> = own().filter(|unit| self.dumped(unit).is_none()).collect();
            if stale.is_empty() {
                let mut dumps: Vec<_> = own().filter_map(|unit| self.dumped(unit)).collect();
                dumps.sort_by(|a, b| (&a.name, a.is_binary).cmp(&(&b.name, b.is_binary)));
                return Ok(dumps);
            }
            ensure!(
                !has_retried,
                "rustc wrote no MIR for `{}`; if a wrapper such as sccache answers for rustc, turn it off for this run",
                stale[0].target.name
            );
            // Cargo holds these for fresh, and checks them again only if their output is gone.
            stale
                .iter()
                .try_for_each(|unit| fs::remove_file(&unit.filenames[0]))?;
            has_retried = true;
        }
    }

    pub(crate) fn dependencies(&self) -> Result<Dependencies> {
        Dependencies::read(&self.root.join("Cargo.lock"))
    }

    /// The dump of one dependency, which is kept until cargo builds that again.
    pub(crate) fn dump_dependency(
        &mut self,
        krate: &str,
        dependencies: &Dependencies,
    ) -> Result<Option<Dumped>> {
        let Some((package, version)) = dependencies.specification(krate) else {
            return Ok(None);
        };
        let is_it = |unit: &Unit| {
            unit.target.name.replace('-', "_") == krate
                && unit.package_id.trim_end_matches(')').contains(version)
        };
        let Some(index) = self
            .units
            .iter()
            .position(|unit| is_it(unit) && !self.members.has(&unit.manifest_path))
        else {
            return Ok(None);
        };
        if self.dumped(&self.units[index]).is_none() {
            let _turn = self.take_turn()?;
            (self.progress)(&format!("Reading {package} {version}"));
            let path = self.dump_path(&self.units[index]);
            // It fails on purpose once the dump is made, so that nothing which depends on it is built again.
            let errors = self
                .check(Some((format!("{package}@{version}"), krate, path)))?
                .err()
                .unwrap_or_default();
            ensure!(
                self.dumped(&self.units[index]).is_some(),
                "cannot read the dependency {package}:\n{errors}"
            );
        }
        Ok(self.dumped(&self.units[index]))
    }

    /// A file of ours in cargo's target folder, for this workspace.
    pub(crate) fn own_file(&self, name: &str) -> PathBuf {
        self.target
            .join("view-error")
            .join(format!("{}-{name}", mark(&self.members.root)))
    }

    /// Workspaces that share a target folder can give a crate the same file, so each has a dump of its own.
    fn dump_path(&self, unit: &Unit) -> PathBuf {
        let is_member = self.members.is_dumped(&unit.manifest_path);
        file::beside(
            &unit.filenames[0],
            &if is_member {
                mark(&self.members.root)
            } else {
                "shared".to_owned()
            },
        )
    }

    fn dumped(&self, unit: &Unit) -> Option<Dumped> {
        let (path, modified) = (self.dump_path(unit), |path: &Path| {
            path.metadata().and_then(|own| own.modified()).ok()
        });
        (modified(&path)? >= modified(&unit.filenames[0])?).then(|| Dumped {
            name: unit.target.name.replace('-', "_"),
            is_binary: unit.target.kind == ["bin"],
            modified: modified(&path),
            path,
        })
    }

    /// One run at a time uses the scratch folder, so whatever is in it at the start was left by a kill.
    fn take_turn(&self) -> Result<Turn> {
        static SCRATCH: Mutex<Option<PathBuf>> = Mutex::new(None);
        let (folder, scratch) = (self.target.join("view-error"), self.scratch());
        let take = || {
            fs::create_dir_all(&folder)?;
            let lock = File::create(folder.join("lock"))?;
            lock.lock()?;
            let _ = fs::remove_dir_all(&scratch);
            fs::create_dir(&scratch).map(|()| lock)
        };
        let lock = take().with_context(|| format!("cannot write in {}", folder.display()))?;
        SCRATCH
            .lock()
            .map(|mut own| *own = Some(scratch.clone()))
            .ok();
        // Only the first handler of a process counts, and this one is the same each time.
        let _ = ctrlc::set_handler(|| {
            let scratch = SCRATCH.lock().ok().and_then(|own| own.clone());
            // rustc may still be adding files.
            let is_gone = |folder: &PathBuf| fs::remove_dir_all(folder).is_ok() || !folder.exists();
            let _ = (0..100).any(|_| scratch.as_ref().is_none_or(is_gone));
            std::process::exit(130);
        });
        Ok(Turn {
            scratch,
            _lock: lock,
        })
    }

    fn scratch(&self) -> PathBuf {
        self.target.join("view-error/scratch")
    }

    /// The inner error is what cargo said.
    fn check(&mut self, dependency: Option<(String, &str, PathBuf)>) -> Result<Result<(), String>> {
        let program = std::env::current_exe().context("cannot find this program")?;
        let mut cargo = cargo(&self.folder);
        cargo
            .args([
                "check",
                "--message-format=json-render-diagnostics",
                "--color=never",
            ])
            .args(&self.selection);
        cargo
            .arg("--manifest-path")
            .arg(self.root.join("Cargo.toml"))
            .arg("--target-dir")
            .arg(&self.target);
        cargo.args((self.root == self.members.root).then_some("--locked"));
        cargo.args(
            self.features
                .iter()
                .flat_map(|features| ["--features", features]),
        );
        // Cargo keeps what it builds with such a wrapper apart from the user's own builds.
        cargo.env("RUSTC_WORKSPACE_WRAPPER", &program);
        let is_for_members = dependency.is_none();
        let orders = match dependency {
            None => Orders::Members {
                folders: self.members.dumped.clone(),
                mark: mark(&self.members.root),
            },
            Some((specification, krate, path)) => {
                // A check ignores this setting, but it makes cargo see a crate that it has not checked yet.
                cargo
                    .arg(format!(
                        "--config=profile.dev.package.{specification:?}.codegen-units=249"
                    ))
                    .env("RUSTC_WRAPPER", &program);
                Orders::Dependency {
                    krate: krate.to_owned(),
                    path,
                }
            }
        };
        orders.give(&mut cargo, &self.scratch())?;
        let mut child = cargo
            .stdout(Stdio::piped())
            .stderr(Stdio::piped())
            .spawn()
            .context("cannot run cargo")?;
        let (mut stdout, stderr) = child
            .stdout
            .take()
            .zip(child.stderr.take())
            .context("cannot read what cargo says")?;
        let messages = std::thread::spawn(move || {
            let mut text = String::new();
            stdout.read_to_string(&mut text).map(|_| text)
        });
        let mut errors = String::new();
        for line in BufReader::new(stderr).lines().map_while(Result::ok) {
            let is_step = [
                "Checking ",
                "Compiling ",
                "Downloading ",
                "Updating ",
                "Blocking ",
            ]
            .iter()
            .any(|step| line.trim_start().starts_with(step));
            match is_step && line.starts_with(' ') {
                true if is_for_members => (self.progress)(line.trim_start()),
                true => {}
                false => errors.extend([&line, "\n"]),
            }
        }
        let messages = messages
            .join()
            .ok()
            .context("cannot read what cargo says")??;
        let status = child.wait()?;
        if status.code().is_none() {
            // If it was Ctrl-C, the handler's thread is about to end this process.
            std::thread::sleep(std::time::Duration::from_secs(2));
            bail!("cargo was stopped ({status}); run the command again");
        }
        if !status.success() {
            return Ok(Err(errors));
        }
        if is_for_members {
            let units = messages
                .lines()
                .filter_map(|line| serde_json::from_str::<Unit>(line).ok());
            // What is built to be run, such as a macro, has more than its metadata.
            self.units = units.filter(|unit| matches!(&unit.filenames[..], [only] if only.extension().is_some_and(|own| own == "rmeta"))).collect();
        }
        Ok(Ok(()))
    }
}

struct Turn {
    scratch: PathBuf,
    _lock: File,
}

impl Drop for Turn {
    fn drop(&mut self) {
        let _ = fs::remove_dir_all(&self.scratch);
    }
}

/// The `cargo` on the path, so that rustup chooses the toolchain as it does for the user.
fn cargo(folder: &Path) -> Command {
    let mut cargo = Command::new("cargo");
    // rustup sets these for a program that `cargo run` starts, by that program's folder.
    if std::env::var("RUSTUP_TOOLCHAIN_SOURCE")
        .is_ok_and(|source| !matches!(&*source, "cli" | "env"))
    {
        cargo.env_remove("RUSTUP_TOOLCHAIN");
    }
    cargo.current_dir(folder).stdin(Stdio::null());
    cargo
}

/// Tells a workspace from others, in the names of files.
fn mark(root: &Path) -> String {
    let mut hasher = DefaultHasher::new();
    root.hash(&mut hasher);
    format!("{:016x}", hasher.finish())
}

fn cache_folder(root: &Path) -> PathBuf {
    let set = |name| {
        std::env::var_os(name)
            .map(PathBuf::from)
            .filter(|path| path.is_absolute())
    };
    let cache = set("XDG_CACHE_HOME").or_else(|| Some(std::env::home_dir()?.join(".cache")));
    cache
        .unwrap_or_else(std::env::temp_dir)
        .join("view-error")
        .join(format!("flow-{}", mark(root)))
}
