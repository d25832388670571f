//! The body of a function, a closure or a constant, without the blocks that run after a panic.

use super::types::{Item, Ty};
use crate::interned::Text;

#[derive(PartialEq, Eq, Hash, Clone, Copy, PartialOrd, Ord, Debug)]
pub(crate) struct BodyId {
    pub(crate) krate: usize,
    pub(crate) number: usize,
}

/// A line of the service's own source.
#[derive(PartialEq, Eq, Hash, Clone, Copy, Debug)]
pub(crate) struct Spot {
    pub(crate) body: BodyId,
    pub(crate) file: Text,
    pub(crate) line: u32,
}

pub(crate) struct Body {
    pub(crate) arguments: usize,
    /// The result, the arguments, and then the rest.
    pub(crate) locals: Vec<Ty>,
    pub(crate) blocks: Vec<Block>,
    /// For a local that is only ever a copy of a place or a shared reference to it, that place.
    pub(crate) aliases: Vec<Option<Place>>,
    /// Where its return type is written.
    pub(crate) start: Option<Spot>,
}

#[derive(Default)]
pub(crate) struct Block {
    pub(crate) statements: Vec<Statement>,
    pub(crate) exit: Exit,
    /// Where several ways meet, its rank among such blocks: one that comes earlier ranks lower.
    pub(crate) meeting: Option<usize>,
}

pub(crate) enum Statement {
    Assign(Place, Expression, Option<Spot>),
    /// The end of a local's life.
    Clear(usize),
}

#[derive(Default)]
pub(crate) enum Exit {
    #[default]
    Never,
    Return,
    Goto(usize),
    Drop(Place, usize),
    Switch(Switch),
    Call(Call),
}

pub(crate) struct Switch {
    pub(crate) subject: Operand,
    /// It chooses by the subject's variant, and not by its value.
    pub(crate) is_on_variant: bool,
    pub(crate) targets: Vec<(u128, usize)>,
    pub(crate) otherwise: usize,
}

pub(crate) struct Call {
    pub(crate) function: Operand,
    pub(crate) arguments: Vec<Operand>,
    pub(crate) result: Place,
    pub(crate) next: usize,
    pub(crate) spot: Option<Spot>,
}

#[derive(Clone)]
pub(crate) struct Place {
    pub(crate) local: usize,
    pub(crate) steps: Vec<Step>,
    pub(crate) ty: Ty,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash, Debug)]
pub(crate) enum Step {
    /// With the type of the pointer.
    Deref(Ty),
    Field(usize, Ty),
    Variant(Text),
    /// The element at the number in this local.
    Index(usize, Ty),
    /// The element at this position. A negative one counts from the end.
    Element(isize, Ty),
    /// Some element, or some part, of an array.
    Any(Ty),
}

pub(crate) enum Operand {
    Copy(Place),
    Move(Place),
    Number(i128),
    Boolean(bool),
    Text(Text),
    Function(Item),
    /// A constant or a static.
    Constant(Item),
    Unknown(Ty),
}

pub(crate) enum Expression {
    Use(Operand),
    Borrow(Place),
    Discriminant(Place),
    Length(Operand),
    /// From one integer type to another.
    Cast(Operand),
    /// Such as `Lt` or `Not`.
    Operation(Text, Vec<Operand>),
    /// A struct, a variant, a tuple or an array, of the type of the place that it is assigned to.
    Build(Option<Text>, Vec<Operand>),
    Closure {
        body: BodyId,
        is_async: bool,
        captured: Vec<Operand>,
    },
    /// Its result is not followed.
    Other(Vec<Operand>),
}

impl Step {
    pub(crate) fn map(self, new: impl FnOnce(Ty) -> Ty) -> Self {
        match self {
            Self::Deref(_) | Self::Variant(_) => self,
            Self::Field(index, ty) => Self::Field(index, new(ty)),
            Self::Index(local, ty) => Self::Index(local, new(ty)),
            Self::Element(index, ty) => Self::Element(index, new(ty)),
            Self::Any(ty) => Self::Any(new(ty)),
        }
    }
}

impl Operand {
    pub(crate) fn place(&self) -> Option<&Place> {
        match self {
            Self::Copy(place) | Self::Move(place) => Some(place),
            _ => None,
        }
    }
}

impl Exit {
    fn targets(&self) -> Vec<usize> {
        match self {
            Self::Never | Self::Return => Vec::new(),
            Self::Goto(next) | Self::Drop(_, next) | Self::Call(Call { next, .. }) => vec![*next],
            Self::Switch(switch) => switch
                .targets
                .iter()
                .map(|(_, next)| *next)
                .chain([switch.otherwise])
                .collect(),
        }
    }
}

impl Block {
    /// The local that decides its way, if it does nothing else.
    pub(crate) fn only_tests(&self) -> Option<usize> {
        let Exit::Switch(Switch {
            subject,
            is_on_variant: false,
            ..
        }) = &self.exit
        else {
            return None;
        };
        let is_idle = self
            .statements
            .iter()
            .all(|statement| matches!(statement, Statement::Clear(_)));
        subject
            .place()
            .filter(|place| is_idle && place.steps.is_empty())
            .map(|place| place.local)
    }
}

impl Body {
    /// Finds the aliases and the meetings. It fails if a block that is named does not exist.
    pub(super) fn finish(mut self) -> Option<Self> {
        let mut assignments = vec![0; self.locals.len()];
        assignments.get_mut(..=self.arguments)?.fill(1);
        let mut is_lent = vec![false; self.locals.len()];
        self.aliases = vec![None; self.locals.len()];
        for block in &self.blocks {
            if let Exit::Call(call) = &block.exit {
                assignments[call.result.local] += 1;
            }
            for statement in &block.statements {
                let Statement::Assign(to, expression, _) = statement else {
                    continue;
                };
                assignments[to.local] += 1;
                match expression {
                    Expression::Use(Operand::Copy(from))
                    | Expression::Cast(Operand::Copy(from)) => {
                        self.aliases[to.local] = Some(from.clone())
                    }
                    Expression::Borrow(from) => is_lent[from.local] = true,
                    _ => {}
                }
            }
        }
        for (local, alias) in self.aliases.iter_mut().enumerate() {
            let is_fixed = |local: usize| assignments[local] == 1 && !is_lent[local];
            alias.take_if(|from| {
                // What is borrowed cannot change meanwhile. What is copied, or reached through a pointer, can.
                let is_borrowed = from.ty != self.locals[local]
                    && self.locals[local].is_transparent()
                    && !self.locals[local].is_exclusive();
                let is_direct = from
                    .steps
                    .iter()
                    .all(|step| matches!(step, Step::Field(..) | Step::Variant(_)));
                let is_shared = !from
                    .steps
                    .iter()
                    .any(|step| matches!(step, Step::Deref(ty) if ty.is_exclusive()));
                !(is_fixed(local)
                    && (is_fixed(from.local) && is_shared || is_borrowed && is_direct))
            });
        }

        let (mut ways, mut finished) = (vec![0; self.blocks.len()], Vec::new());
        let mut pending = vec![(0, self.blocks.first()?.exit.targets())];
        ways[0] = 1;
        while let Some((block, targets)) = pending.last_mut() {
            let Some(next) = targets.pop() else {
                finished.push(*block);
                pending.pop();
                continue;
            };
            *ways.get_mut(next)? += 1;
            if ways[next] == 1 {
                pending.push((next, self.blocks[next].exit.targets()));
            }
        }
        for (rank, block) in finished.into_iter().rev().enumerate() {
            // Ways stay apart through the test of a flag, so `matches!` narrows as a `match` does.
            let meets = ways[block] > 1 && self.blocks[block].only_tests().is_none();
            self.blocks[block].meeting = meets.then_some(rank);
        }
        Some(self)
    }
}
