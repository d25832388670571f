//! What a whole process costs. A benchmark that uses this passes its `--measure` on to [`measure`].

use std::process::{Command, Stdio};
use std::time::Instant;

use anyhow::{Result, ensure};

/// Elapsed milliseconds, CPU milliseconds, and peak megabytes.
pub type Cost = [f64; 3];

pub fn of(command: &[String], variables: &[(&str, &str)]) -> Result<Cost> {
    let mut measuring = Command::new(std::env::current_exe()?);
    let output = measuring
        .arg("--measure")
        .args(command)
        .envs(variables.iter().copied())
        .output()?;
    ensure!(
        output.status.success(),
        "`{}` failed:\n{}",
        command.join(" "),
        String::from_utf8_lossy(&output.stderr)
    );
    Ok(serde_json::from_slice(&output.stdout)?)
}

/// The system only tells the usage of all children together, so this process has just one.
pub fn measure(program: &str, arguments: &[String]) -> Result<()> {
    let start = Instant::now();
    let status = Command::new(program)
        .args(arguments)
        .stdout(Stdio::null())
        .status()?;
    let elapsed = start.elapsed().as_secs_f64() * 1e3;
    ensure!(status.success(), "{program}: {status}");
    let (cpu, memory) = usage()?;
    println!("[{elapsed}, {cpu}, {memory}]");
    Ok(())
}

#[cfg(unix)]
fn usage() -> Result<(f64, f64)> {
    use nix::sys::resource::{UsageWho, getrusage};
    use nix::sys::time::TimeValLike;

    let usage = getrusage(UsageWho::RUSAGE_CHILDREN)?;
    let cpu = (usage.user_time() + usage.system_time()).num_microseconds();
    let unit = if cfg!(target_os = "macos") {
        1.0
    } else {
        1024.0
    };
    Ok((cpu as f64 / 1e3, usage.max_rss() as f64 * unit / 1e6))
}

#[cfg(not(unix))]
fn usage() -> Result<(f64, f64)> {
    anyhow::bail!("CPU time and memory are measured on Unix only")
}
