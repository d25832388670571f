//! The routes that the compiled code has, each with all that it sends.

use std::hash::{DefaultHasher, Hash, Hasher};

use anyhow::Result;
use rustc_hash::FxHashSet;
use serde::{Deserialize, Serialize};

use crate::build::{Build, Dumped};
use crate::dump::file::Dump;
use crate::machine::Machine;
use crate::machine::http::{Answers, StatedLayers};
use crate::mir::body::Spot;
use crate::mir::program::{BINARY, Crate, Program};
use crate::model::{Error, Place, Reason, Sent, Step};
use crate::value::origin::{Doubt, Sender};
use crate::value::route::{Path, Route};

#[derive(Serialize, Deserialize)]
pub(crate) struct CompiledRoute {
    pub(crate) standing: Standing,
    /// In upper case.
    pub(crate) method: Option<String>,
    pub(crate) path: Option<String>,
    pub(crate) handler: String,
    pub(crate) place: Place,
    pub(crate) sent: Sent,
}

/// How sure it is that a route is served as it was found. The surest comes first.
#[derive(Serialize, Deserialize, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Standing {
    Served,
    HandedOver,
    Returned,
    Dropped,
}

/// With `with_calls`, each error has the calls that lead to it.
pub(crate) fn routes(
    build: &mut Build,
    stated: &StatedLayers,
    with_calls: bool,
) -> Result<Vec<CompiledRoute>> {
    let members = build.dump_members()?;
    let mut key = DefaultHasher::new();
    let program = std::env::current_exe()
        .and_then(|path| path.metadata()?.modified())
        .ok();
    (&members, stated, with_calls, program).hash(&mut key);
    let (key, cache) = (key.finish(), build.own_file("routes.json"));
    let cached = std::fs::read(&cache)
        .ok()
        .and_then(|bytes| serde_json::from_slice::<(u64, _)>(&bytes).ok());
    if let Some((_, routes)) = cached.filter(|(own, _)| *own == key) {
        return Ok(routes);
    }
    let routes = with_machine(build, members, |machine| {
        all_routes(machine, stated, with_calls)
    })?;
    // Without the cache, the next run only takes longer.
    let _ = view_error_analysis::files::write(&cache, &serde_json::to_vec(&(key, &routes))?);
    Ok(routes)
}

/// Does some work, and does it again for as long as it meets dependencies that are worth dumping.
fn with_machine<T>(
    build: &mut Build,
    members: Vec<Dumped>,
    work: impl Fn(&mut Machine<'_>) -> T,
) -> Result<T> {
    let dependencies = build.dependencies()?;
    let mut dumps: Vec<_> = members
        .into_iter()
        .map(|dumped| (!build.members.is_library(&dumped.name), dumped))
        .collect();
    let (mut wanted, mut tried): (Vec<&str>, _) =
        (dependencies.local().collect(), FxHashSet::default());
    let mut result = None;
    loop {
        let known = dumps.len();
        for krate in wanted.drain(..).filter(|krate| tried.insert(*krate)) {
            dumps.extend(
                build
                    .dump_dependency(krate, &dependencies)?
                    .map(|dumped| (false, dumped)),
            );
        }
        if let Some(result) = result.filter(|_| dumps.len() == known) {
            return Ok(result);
        }
        let open = |(is_service, dumped): &(bool, Dumped)| {
            let name = format!(
                "{}{}",
                dumped.name,
                if dumped.is_binary { BINARY } else { "" }
            );
            Ok(Crate {
                name,
                dump: Dump::open(&dumped.path)?,
                is_service: *is_service,
            })
        };
        let program = Program::new(
            dumps.iter().map(open).collect::<Result<_>>()?,
            Box::new(build.members.own_file()),
        );
        let mut machine = Machine::new(&program, &dependencies);
        result = Some(work(&mut machine));
        wanted.extend(machine.wanted);
    }
}

fn all_routes(
    machine: &mut Machine<'_>,
    stated: &StatedLayers,
    with_calls: bool,
) -> Vec<CompiledRoute> {
    machine.find_routers();
    let found = &machine.routers;
    let standings = [
        (Standing::Served, &found.served),
        (Standing::HandedOver, &found.handed_over),
        (Standing::Returned, &found.returned),
        (Standing::Dropped, &found.dropped),
    ];
    let (mut seen, unread) = (FxHashSet::default(), found.unread);
    let routes = standings
        .into_iter()
        .flat_map(|(standing, routes)| routes.iter().map(move |route| (standing, *route)));
    let routes: Vec<_> = routes.filter(|(_, route)| seen.insert(*route)).collect();
    let compile = |(standing, route): (Standing, &Route)| {
        let handler = route
            .handler
            .atoms()
            .find_map(|atom| machine.instance_of(atom))
            .map(|(instance, _)| instance.body);
        let start = handler.and_then(|body| machine.program.body(body).ok()?.start);
        let own_place = start.or(route.spot).map(place).unwrap_or_default();
        machine.summaries.start();
        let answers = machine.answers(route, stated);
        let mut sent = sent(machine, &answers, &own_place, with_calls);
        if let Some(origin) = unread.filter(|_| standing != Standing::Served) {
            let text = format!(
                "layers may be added by {}",
                origin.cause.map_or("", |cause| cause.str())
            );
            sent.reasons.insert(Reason {
                text,
                place: origin.spot.map_or(own_place.clone(), place),
                ..Reason::default()
            });
        }
        CompiledRoute {
            standing,
            method: route.method.map(|method| method.to_uppercase()),
            path: match route.path {
                Path::Known(path) => Some(path.to_string()),
                Path::Unplaced | Path::Unknown => None,
            },
            handler: handler
                .map(|body| machine.program.path(body))
                .unwrap_or_default(),
            place: own_place,
            sent,
        }
    };
    routes.into_iter().map(compile).collect()
}

/// `fallback` serves for what has no place of its own.
fn sent(machine: &mut Machine<'_>, answers: &Answers, fallback: &Place, with_calls: bool) -> Sent {
    let (mut found, or_fallback) = (Sent::default(), |spot: Option<Spot>| {
        spot.map_or_else(|| fallback.clone(), place)
    });
    for (layer, spot) in &answers.unknown_layers {
        let text = match layer.is_empty() {
            true => "it has a layer whose type is hidden".to_owned(),
            false => format!("it is not known what `{layer}` sends"),
        };
        found.reasons.insert(Reason {
            text,
            place: or_fallback(*spot),
            layer: Some(layer.clone()).filter(|own| !own.is_empty()),
            ..Reason::default()
        });
    }
    for answer in &answers.all {
        let origin = answer.status.origin().unwrap_or_default();
        let status = answer
            .status
            .number()
            .and_then(|code| u16::try_from(code).ok());
        if status.is_none() || origin.doubt == Doubt::Unread {
            let of = origin
                .case
                .filter(|_| status.is_none())
                .map_or("a status".to_owned(), |case| {
                    format!("the status of `{}`", *case.name)
                });
            let text = format!(
                "{of} comes from {}",
                origin
                    .cause
                    .map_or("a value that is not followed", |cause| cause.str())
            );
            let (within, body) = (
                answer.layer.map(|layer| layer.to_string()),
                machine
                    .body_of(answer.response)
                    .filter(|_| status.is_none()),
            );
            found.reasons.insert(Reason {
                text,
                place: or_fallback(origin.spot),
                layer: None,
                within,
                body,
            });
        }
        let Some(status) = status.filter(|status| *status >= 400) else {
            continue;
        };
        let body = machine.body_of(answer.response);
        let name = body
            .as_ref()
            .and_then(|body| body.error_type())
            .or(origin.case.map(|case| case.name.str()));
        let calls = origin
            .spot
            .filter(|_| with_calls)
            .map(|spot| machine.summaries.calls_to(spot))
            .unwrap_or_default();
        let step = |spot: Spot| Step {
            function: machine.program.path(machine.program.function_of(spot.body)),
            place: place(spot),
        };
        let error = Error {
            status,
            case: name
                .map(str::to_owned)
                .or_else(|| crate::machine::status_name(status))
                .unwrap_or_else(|| status.to_string()),
            layer: answer.layer.map(|layer| layer.to_string()),
            perhaps: origin.doubt != Doubt::None,
            extractor: answer.extractor.map(|extractor| extractor.to_string()),
            place: or_fallback(origin.spot),
            decided: origin.written.map(place),
            calls: calls.into_iter().map(step).collect(),
            body,
        };
        if origin.sender == Sender::Axum {
            &mut found.rejections
        } else {
            &mut found.errors
        }
        .push(error);
    }
    let mut sent = Sent::default();
    sent.add(found);
    sent
}

fn place(spot: Spot) -> Place {
    Place {
        file: spot.file.to_string(),
        line: spot.line as usize,
    }
}
