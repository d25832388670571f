//! Branches and loops. Every arm is taken, since any may add a route.

use syn::Expr;

use super::expressions::elements;
use super::machine::{Frame, Machine};
use super::patterns::excludes;
use super::value::Value;
use crate::source::is_disabled;

/// One arm of a branch, which runs in its own copy of the variables.
type Arm<'m, 'a> = Box<dyn FnOnce(&mut Machine<'a>, &mut Frame) -> Value + 'm>;

impl<'a> Machine<'a> {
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
                let arms = choice.arms.iter().filter(|arm| !is_disabled(&arm.attrs));
                // Only a choice of text is narrowed: a variable may change in ways that are not
                // followed, and an arm that is skipped could hide routes.
                let is_text = |arm: &syn::Arm| matches!(*arm.body, Expr::Lit(_));
                let arms = arms.filter(|arm| !(is_text(arm) && excludes(&arm.pat, subject)));
                let arms = arms.map(|arm| -> Arm<'_, 'a> {
                    Box::new(move |this, frame| {
                        this.bind(frame, &arm.pat, subject.clone());
                        this.eval(frame, &arm.body)
                    })
                });
                self.either(frame, arms.collect())
            }
            Expr::ForLoop(repeat) => {
                for item in elements(self.eval(frame, &repeat.expr)) {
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
        let (mut after, mut values): (Option<Vec<(String, Value)>>, _) = (None, Vec::new());
        for arm in arms {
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
