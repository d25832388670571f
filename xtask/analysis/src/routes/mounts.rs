//! Every router that was built, as a graph of what is mounted where.
//!
//! Each step of a builder chain makes a new node above the last. A node that nothing mounts is a
//! whole router, even if the value that held it was lost on the way.

use rustc_hash::FxHashSet;

use super::Route;
use super::value::Endpoint;

const COMPUTED: &str = "its path is computed at run time";
/// A router mounted twice at each of many levels would have no end.
const MOST_VISITS: usize = 1_000_000;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct Node(usize);

#[derive(Default)]
pub(super) struct Mounts(Vec<Mount>);

#[derive(Default)]
struct Mount {
    endpoint: Option<Endpoint>,
    children: Vec<(Edge, Node)>,
    is_mounted: bool,
}

enum Edge {
    Merged,
    /// At this path, if it is known.
    At(Option<String>),
}

impl Mounts {
    pub(super) fn empty(&mut self) -> Node {
        self.add(None, Vec::new())
    }

    pub(super) fn endpoint(&mut self, endpoint: Endpoint) -> Node {
        self.add(Some(endpoint), Vec::new())
    }

    pub(super) fn merge(&mut self, a: Node, b: Node) -> Node {
        if a == b {
            a
        } else {
            self.add(None, vec![(Edge::Merged, a), (Edge::Merged, b)])
        }
    }

    pub(super) fn at(&mut self, path: Option<&str>, node: Node) -> Node {
        self.add(None, vec![(Edge::At(path.map(str::to_owned)), node)])
    }

    /// Marks routes that serve no path, such as a fallback's.
    pub(super) fn discard(&mut self, node: Node) {
        self.0[node.0].is_mounted = true;
    }

    /// The node that will be made next; later ones are greater.
    pub(super) fn next(&self) -> Node {
        Node(self.0.len())
    }

    pub(super) fn unmounted(&self) -> impl Iterator<Item = Node> {
        let nodes = self.0.iter().enumerate();
        nodes
            .filter(|(_, mount)| !mount.is_mounted)
            .map(|(index, _)| Node(index))
    }

    fn add(&mut self, endpoint: Option<Endpoint>, children: Vec<(Edge, Node)>) -> Node {
        children.iter().for_each(|(_, child)| self.discard(*child));
        self.0.push(Mount {
            endpoint,
            children,
            is_mounted: false,
        });
        Node(self.0.len() - 1)
    }

    /// The routes under `top`. `None` if they are too many.
    pub(super) fn routes(&self, top: Node) -> Option<Vec<Route>> {
        let (mut routes, mut seen) = (Vec::new(), FxHashSet::default());
        // The outer `None`: no path was given on the way down.
        let mut pending: Vec<(Node, Option<Result<String, &str>>)> = vec![(top, None)];
        while let Some((node, path)) = pending.pop() {
            if seen.len() > MOST_VISITS {
                return None;
            }
            if !seen.insert((node, path.clone())) {
                continue;
            }
            let mount = &self.0[node.0];
            if let Some(Endpoint { method, handler }) = mount.endpoint.clone() {
                let path = path.clone().unwrap_or(Err("no router is seen to mount it"));
                routes.push((
                    node,
                    Route {
                        method,
                        path,
                        handler,
                    },
                ));
            }
            for (edge, child) in &mount.children {
                let path = match (edge, path.clone()) {
                    (Edge::Merged, path) => path,
                    (Edge::At(None), _) => Some(Err(COMPUTED)),
                    (Edge::At(Some(rest)), path) => Some(
                        path.unwrap_or(Ok(String::new()))
                            .map(|prefix| join(&prefix, rest)),
                    ),
                };
                pending.push((*child, path));
            }
        }
        // An optional prefix from the configuration would otherwise list every route twice.
        let known: FxHashSet<_> = routes
            .iter()
            .filter(|(_, r)| r.path.is_ok())
            .map(|(node, _)| *node)
            .collect();
        routes.retain(|(node, route)| route.path.is_ok() || !known.contains(node));
        Some(routes.into_iter().map(|(_, route)| route).collect())
    }
}

/// Joins as axum does, and writes `:id` and `*rest` as axum 0.8 does.
pub(super) fn join(prefix: &str, rest: &str) -> String {
    let segments = rest
        .split('/')
        .map(|segment| match segment.split_at_checked(1) {
            Some((":", name)) => format!("{{{name}}}"),
            Some(("*", _)) => format!("{{{segment}}}"),
            _ => segment.to_owned(),
        });
    let rest = segments.collect::<Vec<_>>().join("/");
    match (prefix, rest.trim_start_matches('/')) {
        ("", rest) => format!("/{rest}"),
        (prefix, "") => prefix.to_owned(),
        (prefix, rest) => format!("{}/{rest}", prefix.trim_end_matches('/')),
    }
}
