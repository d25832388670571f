//! Branches and loops. Every arm is taken, since any may add a route.
//!
//! ```text
//! if debug { app = app.route("/dump", ..) }     `app` has /dump afterwards
//! for path in ["/a", "/b"] { .. }               the body runs for each
//! match Page::Home { Home => "/", .. }          Text("/")
//! ```

use std::rc::Rc;

use syn::Expr;

use super::evaluator::Evaluator;
use super::patterns::excludes;
use super::value::{Frame, Value};
use crate::source::is_disabled;

/// One arm of a branch, which runs in its own copy of the variables.
type Arm<'m, 'a> = Box<dyn FnOnce(&mut Evaluator<'a>, &mut Frame) -> Value + 'm>;

impl<'a> Evaluator<'a> {
    pub(super) fn control(&mut self, frame: &mut Frame, expr: &Expr) -> Value {
        let skip: Arm<'_, 'a> = Box::new(|_, _| Value::Unknown);
        match expr {
            Expr::If(branch) => {
                let then: Arm<'_, 'a> = Box::new(|this, frame| {
                    this.eval(frame, &branch.cond);
                    this.block(frame, &branch.then_branch)
                });
                let otherwise = match &branch.else_branch {
                    Some((_, otherwise)) => {
                        Box::new(|this: &mut Self, frame: &mut Frame| this.eval(frame, otherwise))
                    }
                    None => skip,
                };
                match &*branch.cond {
                    Expr::Macro(call)
                        if call.mac.path.is_ident("cfg")
                            && call.mac.tokens.to_string() == "test" =>
                    {
                        otherwise(self, frame)
                    }
                    _ => self.either(frame, vec![then, otherwise]),
                }
            }
            Expr::While(repeat) => {
                let once: Arm<'_, 'a> = Box::new(|this, frame| {
                    this.eval(frame, &repeat.cond);
                    this.block(frame, &repeat.body)
                });
                self.either(frame, vec![once, skip])
            }
            Expr::Match(choice) => {
                let subject = &self.eval(frame, &choice.expr);
                // A table of paths can have hundreds of arms.
                let is_other_entry = |arm: &syn::Arm| {
                    matches!(*arm.body, Expr::Lit(_)) && excludes(&arm.pat, subject)
                };
                let arms = (choice.arms.iter())
                    .filter(|arm| !is_disabled(&arm.attrs) && !is_other_entry(arm));
                let arms = arms.map(|arm| -> Arm<'_, 'a> {
                    Box::new(move |this, frame| {
                        this.bind(frame, &arm.pat, subject.clone());
                        // Only a choice of text is narrowed: a variable may change in ways that
                        // are not followed, and an arm that is skipped could hide routes.
                        match this.eval(frame, &arm.body) {
                            Value::Text(_) | Value::Unknown if excludes(&arm.pat, subject) => {
                                Value::Absent
                            }
                            value => value,
                        }
                    })
                });
                self.either(frame, arms.collect())
            }
            Expr::ForLoop(repeat) => {
                for item in self.eval(frame, &repeat.expr).elements() {
                    let outer = frame.variables.len();
                    self.bind(frame, &repeat.pat, item);
                    self.block(frame, &repeat.body);
                    frame.variables.truncate(outer);
                }
                Value::Unknown
            }
            _ => Value::Unknown,
        }
    }

    /// Runs every arm, and leaves each variable with what any of them gave it.
    fn either(&mut self, frame: &mut Frame, arms: Vec<Arm<'_, 'a>>) -> Value {
        let before = frame.variables.clone();
        let mut after: Option<Vec<(Rc<str>, Value)>> = None;
        let mut values = Vec::new();
        for arm in arms {
            self.spend(before.len() / 4);
            frame.variables.clone_from(&before);
            values.push(arm(self, frame));
            frame.variables.truncate(before.len());
            let variables = std::mem::take(&mut frame.variables);
            after = Some(match after {
                None => variables,
                Some(earlier) => (earlier.into_iter().zip(variables))
                    .map(|((name, a), (_, b))| (name, a.join(b, &mut self.mounts)))
                    .collect(),
            });
        }
        frame.variables = after.unwrap_or(before);
        self.join_all(values)
    }
}
