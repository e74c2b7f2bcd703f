//! The values that `--trace` shows. After an operation, each target that it has changed is read back.

use std::rc::Rc;

use super::operands::{Changed, Entries, Recorder, changed_by};
use crate::diagnostic::Position;
use crate::eval::builtin::Effect;
use crate::eval::lower::Lowering;
use crate::eval::state::{Binding, ColumnUse, Content, Outcome, Runtime, Special};
use crate::eval::tree::expression::Node;
use crate::eval::tree::expression::passing::Passed;
use crate::eval::tree::statement::{Flow, Statement};
use crate::resolve::Shape;
use crate::syntax::ast::{Expression, ExpressionKind, List};
use crate::value::{Key, Text, Value};

/// Is told of each value that the program stores.
pub trait StoreTracer {
    /// The operation at `position` has left `content` in `name`, or in its element with these subscripts.
    fn store(&self, position: Position, name: &str, brackets: &[Vec<Value>], content: &Content);
}

/// A target. The operands that say which element or field it is are known by their identity in the log.
enum Store {
    /// A variable, with the subscripts in each pair of brackets.
    Variable(Rc<Binding>, Vec<Vec<usize>>),
    Record,
    Field(usize),
    Column(usize),
    /// A column whose name is constant. That name is not evaluated at each use, and so may be missing from the log.
    NamedColumn(Text),
}

pub struct Stores {
    tracer: Rc<dyn StoreTracer>,
    recorder: Recorder,
}

impl Stores {
    pub fn new(tracer: Rc<dyn StoreTracer>) -> Self {
        Self { tracer, recorder: Recorder::default() }
    }

    /// Is called before the operands of `expression` are lowered.
    pub fn prepare(&self, expression: &Expression, lowering: &mut Lowering) {
        self.stores_of(expression, lowering);
    }

    pub fn wrap(&self, expression: &Expression, node: Node, lowering: &mut Lowering) -> Node {
        let stores = self.stores_of(expression, lowering);
        if stores.is_empty() {
            return self.recorder.wrap(expression, node);
        }
        // `getline`, `sub` and `gsub` store nothing unless they give a positive number.
        let may_store_nothing = match &expression.kind {
            ExpressionKind::Call(name, _) => name.text == "sub" || name.text == "gsub",
            kind => matches!(kind, ExpressionKind::Getline { .. }),
        };
        let (tracer, log, position) = (self.tracer.clone(), self.recorder.log.clone(), expression.position);
        let traced = Node::other(move |runtime| {
            let (result, entries) = log.during(&node, runtime)?;
            if !may_store_nothing || result.to_number() > 0.0 {
                show_all(&stores, entries, &*tracer, position, runtime)?;
            }
            Ok(result)
        });
        self.recorder.wrap(expression, traced)
    }

    /// A statement that shows the variable of a `for (k in a)`.
    pub fn loop_variable(&self, variable: &Expression, lowering: &Lowering) -> Statement {
        let stores = Vec::from_iter(self.store(Changed::Scalar(variable), lowering));
        let (tracer, position) = (self.tracer.clone(), variable.position);
        Statement::other(move |runtime| {
            show_all(&stores, Vec::new(), &*tracer, position, runtime).map(|()| Flow::Normal)
        })
    }

    /// The targets of `operation`. It asks the recorder for their operands.
    fn stores_of(&self, operation: &Expression, lowering: &mut Lowering) -> Vec<Store> {
        let mut stores = Vec::new();
        if let ExpressionKind::Call(name, _) = &operation.kind
            && lowering.unit.builtin(&name.text).is_some_and(|builtin| builtin.effect == Effect::SetsMatch)
        {
            for name in ["RSTART", "RLENGTH"] {
                stores.push(Store::Variable(lowering.runtime.globals.declare(name, Shape::Scalar), Vec::new()));
            }
        }
        for changed in changed_by(operation, lowering.unit) {
            stores.extend(self.store(changed, lowering));
        }
        stores
    }

    fn store(&self, changed: Changed, lowering: &Lowering) -> Option<Store> {
        let (Changed::Scalar(target) | Changed::Array(target)) = changed else { return Some(Store::Record) };
        Some(match &target.without_parentheses().kind {
            ExpressionKind::Variable(name) => Store::Variable(lowering.variables.binding(name), Vec::new()),
            ExpressionKind::Element(element) => {
                let want_all = |subscripts: &List<_>| subscripts.iter().map(|it| self.recorder.want(it)).collect();
                let brackets = element.brackets.iter().map(want_all).collect();
                Store::Variable(lowering.variables.binding(&element.name), brackets)
            }
            ExpressionKind::Field(number) => Store::Field(self.recorder.want(number)),
            ExpressionKind::NamedField(name) => match name.as_string() {
                Some(text) => Store::NamedColumn(Text::new(text)),
                None => Store::Column(self.recorder.want(name)),
            },
            _ => return None,
        })
    }
}

#[inline(never)]
fn show_all(
    stores: &[Store],
    entries: Entries,
    tracer: &dyn StoreTracer,
    position: Position,
    runtime: &mut Runtime,
) -> Outcome<()> {
    let mut viewer = Viewer { tracer, position, entries, next: 0 };
    for store in stores {
        match store {
            Store::Variable(variable, brackets) => viewer.variable(variable, brackets, runtime)?,
            Store::Record => viewer.field(0, runtime),
            Store::Field(number) => {
                let number = viewer.value_of(*number).to_number();
                viewer.field(number as usize, runtime);
            }
            Store::Column(name) => {
                let name = runtime.to_text(viewer.value_of(*name));
                viewer.field(field_named(name, position, runtime)?, runtime);
            }
            Store::NamedColumn(name) => viewer.field(field_named(name.clone(), position, runtime)?, runtime),
        }
    }
    Ok(())
}

/// Shows the targets of one run of an operation.
struct Viewer<'a> {
    tracer: &'a dyn StoreTracer,
    position: Position,
    entries: Entries,
    /// Operands are nearly always asked for in the order of the log, so a search starts after the last.
    next: usize,
}

impl Viewer<'_> {
    fn value_of(&mut self, operand: usize) -> Value {
        let mut indices = (self.next..self.entries.len()).chain(0..self.next);
        let Some(index) = indices.find(|&index| self.entries[index].0 == operand) else { return Value::UNSET };
        self.next = index + 1;
        self.entries[index].1.clone()
    }

    fn field(&self, number: usize, runtime: &mut Runtime) {
        self.tracer.store(self.position, &format!("${number}"), &[], &Content::Scalar(runtime.field(number)));
    }

    fn variable(&mut self, variable: &Binding, brackets: &[Vec<usize>], runtime: &mut Runtime) -> Outcome<()> {
        let mut held = match variable.array.get() {
            Some(array) => Passed::Array(array),
            None if variable.special == Some(Special::FieldCount) => Passed::Scalar(runtime.field_count().into()),
            None => Passed::Scalar(variable.scalar.get()),
        };
        let mut path = Vec::new();
        for operands in brackets {
            let subscripts: Vec<Value> = operands.iter().map(|&operand| self.value_of(operand)).collect();
            let Passed::Array(array) = held else { return Ok(()) };
            let element = array.borrow().get(&key_of(&subscripts, runtime)).cloned();
            held = Passed::of_element(element.unwrap_or_default(), runtime)?;
            path.push(subscripts);
        }
        self.tracer.store(self.position, &variable.name, &path, &content_of(&held));
        let Passed::Array(array) = held else { return Ok(()) };
        for (key, element) in array.borrow().entries() {
            let subscript =
                key.as_integer().map_or_else(|| key.to_text().into(), |integer| Value::from(integer as f64));
            path.push(vec![subscript]);
            let element =
                element.as_array().map_or_else(|| Passed::Scalar(element.clone()), |it| Passed::Array(it.clone()));
            self.tracer.store(self.position, &variable.name, &path, &content_of(&element));
            path.pop();
        }
        Ok(())
    }
}

fn content_of(held: &Passed) -> Content {
    match held {
        Passed::Scalar(value) => Content::Scalar(value.clone()),
        Passed::Array(array) => Content::Array { length: array.borrow().len() },
        Passed::Untyped(untyped) => Content::Scalar(untyped.value()),
    }
}

/// `a[i, j]` is `a[i SUBSEP j]`.
fn key_of(subscripts: &[Value], runtime: &Runtime) -> Key {
    if let [only] = subscripts {
        return Key::new(only.clone(), runtime.settings.conversion());
    }
    let mut joined = Vec::new();
    for (index, subscript) in subscripts.iter().enumerate() {
        if index > 0 {
            runtime.to_text(runtime.specials.subscript_separator().get()).append_to(&mut joined);
        }
        runtime.to_text(subscript.clone()).append_to(&mut joined);
    }
    Key::from(Text::new(&joined))
}

fn field_named(name: Text, position: Position, runtime: &mut Runtime) -> Outcome<usize> {
    let column = runtime.column_for(name, ColumnUse::Read, position)?;
    runtime.field_in_column(column, ColumnUse::Read, position)
}
