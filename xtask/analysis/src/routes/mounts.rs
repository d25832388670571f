//! Every router that was built, as a graph of what is mounted where.
//!
//! Each step of a builder chain makes a new mount above the last. One that nothing mounts is a
//! whole router, even if the value that held it was lost on the way.
//!
//! ```text
//! Router::new().nest("/v1", Router::new().route("/a", get(h)))    at "/v1" -> at "/a" -> GET h
//! Router::new().nest(&prefix, ..)                                 at "…"   -> at "/a" -> GET h
//! ```

use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::route::{Cause, DEFAULT_MARK, Handler, Maker, PartialPath, Route, Site, UNKNOWN_PART};

/// For the whole run. A router mounted twice at each of many levels would have no end.
const MOST_VISITS: usize = 1_000_000;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct MountId(usize);

#[derive(Default)]
pub(super) struct Mounts {
    all: Vec<Mount>,
    visits: usize,
    /// The paths that hold the default of a setting, each with the call that is given it.
    pub(super) defaults: Vec<(Site, String)>,
    /// Calls into other crates that a branch may take in place of a router.
    pub(super) replaced: Vec<Rc<Maker>>,
}

#[derive(Default)]
struct Mount {
    endpoint: Option<Endpoint>,
    /// What is put before the children's paths, and by which call.
    path: Option<(String, Site)>,
    children: Vec<MountId>,
    is_mounted: bool,
    /// It stands for a router that was not followed.
    is_placeholder: bool,
    /// It stands for one more building of its child.
    is_copy: bool,
    /// Its path, or one below it, has an unknown part.
    has_computed: bool,
    /// It, or one below it, came out of a call that is not understood.
    is_unsure: bool,
    /// The name of the router's type, where that is known.
    router_type: Option<&'static str>,
}

/// A route on its way to a router.
#[derive(Clone)]
pub(super) struct Endpoint {
    pub(super) method: Option<String>,
    pub(super) handler: Handler,
}

/// What is under one router.
#[derive(Default)]
pub(super) struct Listing {
    pub(super) routes: Vec<Route>,
    /// Under one of its prefixes is a router that was not followed.
    pub(super) has_open_prefix: bool,
}

/// The way down to a mount.
#[derive(Clone, Default, PartialEq, Eq, Hash)]
struct Way {
    /// `None` until something gives a path.
    path: Option<String>,
    /// The mounts whose paths are not wholly known.
    computed: Vec<MountId>,
    last_with_path: Option<MountId>,
    /// Two buildings of a router may compute different paths, so each is listed.
    copies: Vec<MountId>,
}

impl Mounts {
    pub(super) fn empty(&mut self) -> MountId {
        self.add(Mount::default())
    }

    /// The same routes, in a router of the type with this name.
    pub(super) fn typed(&mut self, router: Option<MountId>, name: &'static str) -> MountId {
        self.add(Mount {
            children: Vec::from_iter(router),
            router_type: Some(name),
            ..Mount::default()
        })
    }

    pub(super) fn router_type(&self, router: MountId) -> Option<&'static str> {
        self.all[router.0].router_type
    }

    pub(super) fn is_unsure(&self, router: MountId) -> bool {
        self.all[router.0].is_unsure
    }

    /// The same routes, as they come out of a call that is not understood.
    pub(super) fn unsure(&mut self, router: MountId) -> MountId {
        self.add(Mount {
            is_unsure: true,
            children: vec![router],
            router_type: self.router_type(router),
            ..Mount::default()
        })
    }

    /// The router, and those below it to which it adds nothing.
    pub(super) fn unchanged(&self, top: MountId) -> impl Iterator<Item = MountId> {
        std::iter::successors(Some(top), |id| match &self.all[id.0] {
            Mount { path: Some(_), .. } => None,
            mount => (mount.children.len() == 1).then(|| mount.children[0]),
        })
    }

    pub(super) fn placeholder(&mut self) -> MountId {
        self.add(Mount {
            is_placeholder: true,
            ..Mount::default()
        })
    }

    pub(super) fn endpoint(&mut self, endpoint: Endpoint) -> MountId {
        self.add(Mount {
            endpoint: Some(endpoint),
            ..Mount::default()
        })
    }

    pub(super) fn merge(&mut self, a: MountId, b: MountId) -> MountId {
        match a == b {
            true => a,
            false => self.add(Mount {
                children: vec![a, b],
                router_type: self.router_type(a),
                ..Mount::default()
            }),
        }
    }

    /// The same routes, as a router that nothing has mounted yet.
    pub(super) fn copy(&mut self, router: MountId) -> MountId {
        self.add(Mount {
            children: vec![router],
            is_copy: true,
            router_type: self.router_type(router),
            ..Mount::default()
        })
    }

    /// `path` may have unknown parts, and `None` is all unknown.
    pub(super) fn at(&mut self, site: Site, path: Option<&str>, router: MountId) -> MountId {
        let mut path = path.map_or_else(|| UNKNOWN_PART.to_string(), str::to_owned);
        if path.contains(DEFAULT_MARK) {
            path.retain(|c| c != DEFAULT_MARK);
            self.defaults.push((site, path.clone()));
        }
        self.add(Mount {
            path: Some((path, site)),
            children: vec![router],
            ..Mount::default()
        })
    }

    /// Marks routes that serve no path, such as a fallback's.
    pub(super) fn discard(&mut self, id: MountId) {
        self.all[id.0].is_mounted = true;
    }

    /// The mount that will be made next; later ones are greater.
    pub(super) fn next(&self) -> MountId {
        MountId(self.all.len())
    }

    pub(super) fn unmounted(&self) -> impl Iterator<Item = MountId> {
        (0..self.all.len())
            .filter(|index| !self.all[*index].is_mounted)
            .map(MountId)
    }

    fn add(&mut self, mut mount: Mount) -> MountId {
        mount.has_computed = mount
            .path
            .as_ref()
            .is_some_and(|(path, _)| path.contains(UNKNOWN_PART))
            || mount
                .children
                .iter()
                .any(|child| self.all[child.0].has_computed);
        mount.is_unsure |= mount.children.iter().any(|child| self.is_unsure(*child));
        mount.children.iter().for_each(|child| self.discard(*child));
        self.all.push(mount);
        MountId(self.all.len() - 1)
    }

    pub(super) fn are_too_many(&self) -> bool {
        self.visits > MOST_VISITS
    }

    /// `None` once they are too many.
    pub(super) fn list(&mut self, top: MountId) -> Option<Listing> {
        let (mut listing, mut seen) = (Listing::default(), FxHashSet::default());
        let mut alike: FxHashMap<Route, usize> = FxHashMap::default();
        let mut pending = vec![(top, Rc::new(Way::default()))];
        while let Some((id, mut way)) = pending.pop() {
            self.visits += 1;
            if self.are_too_many() {
                return None;
            }
            if !seen.insert((id, way.clone())) {
                continue;
            }
            let mount = &self.all[id.0];
            if let Some((path, _)) = &mount.path {
                let way = Rc::make_mut(&mut way);
                way.path = Some(join(way.path.as_deref().unwrap_or_default(), path));
                way.computed
                    .extend(path.contains(UNKNOWN_PART).then_some(id));
                way.last_with_path = Some(id);
            }
            if mount.is_copy && mount.has_computed {
                Rc::make_mut(&mut way).copies.push(id);
            }
            listing.has_open_prefix |=
                mount.is_placeholder && way.path.as_ref().is_some_and(|path| path != "/");
            if let Some(Endpoint { method, handler }) = mount.endpoint.clone() {
                let mut route = Route {
                    method,
                    path: self.path(&way),
                    handler,
                };
                let earlier = route
                    .path
                    .is_err()
                    .then(|| alike.entry(route.clone()).or_default());
                if let (Err(path), Some(earlier)) = (&mut route.path, earlier) {
                    path.ordinal = *earlier;
                    *earlier += 1;
                }
                listing.routes.push(route);
            }
            pending.extend(mount.children.iter().map(|child| (*child, way.clone())));
        }
        Some(listing)
    }

    fn path(&self, way: &Way) -> Result<String, PartialPath> {
        let first_computed = way.computed.first().copied();
        let site = first_computed.and_then(|id| Some(self.all[id.0].path.as_ref()?.1));
        match (&way.path, site) {
            (Some(path), None) => Ok(path.clone()),
            (path, site) => Err(PartialPath {
                known: path.clone().unwrap_or_else(|| UNKNOWN_PART.to_string()),
                cause: site.map_or(Cause::NeverMounted, Cause::Computed),
                ordinal: 0,
                has_known_prefix: site.is_some() && first_computed == way.last_with_path,
            }),
        }
    }
}

/// Joins as axum does, and writes `:id` and `*rest` as axum 0.8 does.
fn join(prefix: &str, rest: &str) -> String {
    let segments = rest
        .split('/')
        .map(|segment| match segment.split_at_checked(1) {
            Some((":", name)) => format!("{{{name}}}"),
            Some(("*", _)) => format!("{{{segment}}}"),
            _ => segment.to_owned(),
        });
    let rest = segments.collect::<Vec<_>>().join("/");
    match (prefix, rest.trim_start_matches('/')) {
        // It brings its own `/`, if it needs one.
        (prefix, unknown) if rest.starts_with(UNKNOWN_PART) => {
            format!("{}{unknown}", prefix.trim_end_matches(['/', UNKNOWN_PART]))
        }
        ("", rest) => format!("/{rest}"),
        (prefix, "") => prefix.to_owned(),
        (prefix, rest) => format!("{}/{rest}", prefix.trim_end_matches('/')),
    }
}
