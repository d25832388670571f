//! Serves the sample on loopback.

use std::error::Error;
use std::io::Write;
use std::net::Ipv4Addr;
use std::path::PathBuf;
use std::process::ExitCode;
use std::time::Duration;

use clap::{Parser, ValueEnum};
use sample_service::Config;
use sample_service::database::Database;
use sample_service::simulation::Core;
use view_error::{PayloadKey, Settings};

#[derive(Parser)]
#[command(about)]
struct Options {
    /// The port on 127.0.0.1; 0 takes a free one
    #[arg(long, default_value_t = 8090)]
    port: u16,
    /// Keep the data in this SQLite file, instead of a few example rows in memory
    #[arg(long, value_name = "FILE")]
    database: Option<PathBuf>,
    /// The payload key that holds the error type
    #[arg(long, value_enum, default_value = "error_type")]
    payload_key: Key,
    /// The bearer token that may make announcements
    #[arg(long)]
    token: Option<String>,
    /// The Core that runs simulations, such as `http://127.0.0.1:8080`
    #[arg(long, value_name = "URL")]
    core: Option<String>,
    /// How long to wait for Core
    #[arg(long, value_name = "SECONDS", default_value_t = 5)]
    core_timeout: u64,
    /// Print the OpenAPI document and exit
    #[arg(long)]
    print_openapi: bool,
}

#[derive(Clone, ValueEnum)]
#[value(rename_all = "snake_case")]
enum Key {
    ErrorType,
    Type,
    Both,
}

#[tokio::main]
async fn main() -> ExitCode {
    tracing_subscriber::fmt()
        .with_writer(std::io::stderr)
        .init();
    match run(Options::parse()).await {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) => {
            eprintln!("error: {error}");
            ExitCode::FAILURE
        }
    }
}

async fn run(options: Options) -> Result<(), Box<dyn Error>> {
    let key = match options.payload_key {
        Key::ErrorType => PayloadKey::ErrorType,
        Key::Type => PayloadKey::Type,
        Key::Both => PayloadKey::Both,
    };
    Settings::new().with_key(key).install()?;
    if options.print_openapi {
        return Ok(writeln!(
            std::io::stdout(),
            "{:#}",
            sample_service::openapi()?
        )?);
    }

    let timeout = Duration::from_secs(options.core_timeout);
    let core = options.core.map(|url| Core::new(&url, timeout));
    let config = Config {
        token: options.token,
        core: core.transpose()?,
    };
    let database = match &options.database {
        Some(file) => Database::open(file)?,
        None => Database::in_memory()?,
    };
    let app = sample_service::app(database, config)?;
    let port = options.port;
    let listener = tokio::net::TcpListener::bind((Ipv4Addr::LOCALHOST, port))
        .await
        .map_err(|error| format!("cannot listen on port {port}: {error}; try another --port"))?;
    eprintln!("listening on http://{}", listener.local_addr()?);
    let interrupted = async { drop(tokio::signal::ctrl_c().await) };
    Ok(axum::serve(listener, app)
        .with_graceful_shutdown(interrupted)
        .await?)
}
