//! What the text of a program tells of the header that it needs: a [`HeaderPlan`].

use std::collections::BTreeSet;

use super::table::{is_field, is_whole_record};
use super::unit::Unit;
use crate::eval::state::{ColumnChange, HeaderPlan, OUTPUT_NAMES_VARIABLE, PlannedItem, Runtime, Source};
use crate::record::folded;
use crate::sort::set_of;
use crate::syntax::ast::{Expression, ExpressionKind, Item, Name, Part, Print, RedirectionKind, StatementKind};
use crate::value::Text;

/// `None` if no header is written.
pub fn of(unit: Unit, runtime: &Runtime) -> Option<HeaderPlan> {
    let tables = unit.mode.tables;
    if !(tables.keeps_header || tables.output_settings.has_header || tables.has_header && runtime.edits_tables()) {
        return None;
    }
    // A program that kept a header before `OFIELDS` had a meaning may have an array of that name for its own ends.
    let takes_names = unit.symbols.globals.contains_key(OUTPUT_NAMES_VARIABLE)
        && (tables.output_settings.has_header || only_fills_names(unit));
    let plan = HeaderPlan { takes_names, is_filter: tables.has_header && !takes_names, ..HeaderPlan::default() };
    let mut planner = Planner { plan, runtime, varying: set_of(["NF"]), rank: None };
    for item in &unit.program.items {
        item.visit_while(&mut |part| {
            planner.note(part, item);
            planner.note_origins(part);
            true
        });
    }
    for item in unit.program.items.iter().filter(|item| runs_for_records(item)) {
        planner.note_changes_of_columns(item);
    }
    Some(planner.plan)
}

fn runs_for_records(item: &Item) -> bool {
    matches!(item, Item::Rule(_) | Item::Function(_))
}

struct Planner<'a> {
    plan: HeaderPlan,
    runtime: &'a Runtime,
    /// The variables that may change from one record to the next, apart from the counts of records.
    varying: BTreeSet<&'a str>,
    /// That of the `print` in the plan.
    rank: Option<Rank>,
}

/// How likely a `print` is to write the rows. An earlier field counts for more than all the later ones.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
struct Rank {
    has_fields: bool,
    is_before_end: bool,
    is_direct: bool,
}

impl<'a> Planner<'a> {
    fn note(&mut self, part: Part<'a>, item: &Item) {
        match part {
            Part::Statement(statement) => match &statement.kind {
                StatementKind::Print(print) if self.may_reach_standard_output(print) => self.note_print(print, item),
                StatementKind::DeleteColumn(_) => self.plan.is_filter = false,
                StatementKind::ForIn { variable, .. } => self.note_target(variable, item),
                _ => {}
            },
            Part::Expression(expression) => match &expression.kind {
                ExpressionKind::Assignment { target, .. } | ExpressionKind::Increment { target, .. } => {
                    self.note_target(target, item);
                }
                ExpressionKind::Getline { target, .. } => {
                    self.plan.is_filter = false;
                    if let Some(target) = target {
                        self.note_target(target, item);
                    }
                }
                ExpressionKind::Call(name, _) if matches!(&*name.text, "sub" | "gsub") => self.plan.is_filter = false,
                ExpressionKind::IndirectCall(..) => self.plan.is_filter = false,
                _ => {}
            },
        }
    }

    fn note_origins(&mut self, part: Part) {
        let mut add = |name: &str, sources: Vec<Source>| {
            self.plan.origins.entry(Text::new(name.as_bytes()).into(), Vec::new).extend(sources);
        };
        match part {
            Part::Statement(statement) => {
                if let StatementKind::ForIn { variable, array, .. } = &statement.kind
                    && let Some(name) = variable_of(variable)
                {
                    add(name, vec![Source::Variable(Text::new(subscripts_of(&array.name).as_bytes()))]);
                }
            }
            Part::Expression(expression) => match &expression.kind {
                ExpressionKind::Assignment { target, value, .. } => {
                    if let Some(name) = variable_of(target) {
                        add(name, sources_of(value));
                    }
                }
                ExpressionKind::Element(element) => {
                    for subscript in element.brackets.iter().flatten() {
                        add(&subscripts_of(&element.name), sources_of(subscript));
                    }
                }
                _ => {}
            },
        }
    }

    fn note_target(&mut self, target: &'a Expression, item: &Item) {
        let name = variable_of(target);
        self.plan.is_filter &= !is_field(target) && !matches!(name, Some("NF" | "SYMTAB"));
        if runs_for_records(item) {
            self.varying.extend(name);
        }
    }

    /// A name that is computed is taken to be that of a file.
    fn may_reach_standard_output(&self, print: &Print) -> bool {
        let Some(redirection) = &print.redirection else { return true };
        match (redirection.kind, &redirection.name.without_parentheses().kind) {
            (RedirectionKind::Command, _) => true,
            (RedirectionKind::File | RedirectionKind::AppendedFile, ExpressionKind::String(name)) => {
                self.runtime.streams.standard_descriptor(name) == Some(1)
            }
            _ => false,
        }
    }

    fn note_print(&mut self, print: &Print, item: &Item) {
        if print.is_formatted {
            let format = print.arguments.first().map(|format| &format.without_parentheses().kind);
            let ends_line = matches!(format, Some(ExpressionKind::String(text)) if text.ends_with(b"\n"));
            self.plan.is_filter &= matches!(item, Item::Begin(_));
            self.plan.leaves_lines_open |= !ends_line && print.redirection.is_none();
        } else if !matches!(item, Item::Begin(_)) {
            self.note_row(&print.arguments, matches!(item, Item::End(_)), print.redirection.is_none());
        }
    }

    fn note_row(&mut self, arguments: &[Expression], is_at_end: bool, is_direct: bool) {
        let mut items: Vec<_> = arguments.iter().map(planned_item).collect();
        if items.is_empty() {
            items.push(PlannedItem::Record);
        }
        self.plan.is_filter &= matches!(items[..], [PlannedItem::Record]);
        let has_fields = items.iter().any(|item| !matches!(item, PlannedItem::Other));
        let rank = Some(Rank { has_fields, is_before_end: !is_at_end, is_direct });
        if rank > self.rank {
            (self.rank, self.plan.items, self.plan.prints_at_end) = (rank, Some(items), is_at_end);
        }
    }

    /// Notes the columns that any record may get or lose. Under a condition such as `NR == FNR`, or an option that is
    /// off, none may, so a change there counts only when it is reached.
    fn note_changes_of_columns(&mut self, item: &'a Item) {
        if let Item::Rule(rule) = item {
            if rule.action.is_none() {
                self.note_row(&[], false, true);
            }
            if rule.pattern.is_some_and(|pattern| !self.tells_records_apart(pattern)) {
                return;
            }
        }
        item.visit_while(&mut |part| {
            match part {
                Part::Statement(statement) => match &statement.kind {
                    StatementKind::If { branches, .. } => return self.tells_records_apart(&branches[0].0),
                    StatementKind::DeleteColumn(column) => self.note_change(ColumnChange::Delete, spelled_name(column)),
                    _ => {}
                },
                Part::Expression(expression) => self.note_change(ColumnChange::Assign, added_name(expression)),
            }
            true
        });
    }

    fn note_change(&mut self, change: ColumnChange, name: Option<&[u8]>) {
        let Some(name) = name else { return };
        if let ColumnChange::Assign = change {
            self.plan.assigned.push(name.to_vec());
        }
        self.plan.changes.push((change, name.to_vec()));
    }

    /// Whether a condition may depend on what the record holds. If not, the program may treat some files apart, as a
    /// join does, and is no mere filter.
    fn tells_records_apart(&mut self, condition: &Expression) -> bool {
        let varies = |name: &Name| self.varying.contains(&*name.text);
        let does = matches!(condition.kind, ExpressionKind::Number(1.0))
            || condition.contains(&|part| match &part.kind {
                ExpressionKind::Field(_) | ExpressionKind::NamedField(_) | ExpressionKind::Call(..) => true,
                ExpressionKind::Regex(_) => !condition.contains(&is_file_name),
                ExpressionKind::Variable(name) => varies(name),
                ExpressionKind::Element(element) => varies(&element.name),
                _ => false,
            });
        self.plan.is_filter &= does;
        does
    }
}

fn is_file_name(expression: &Expression) -> bool {
    expression.as_name().is_some_and(|name| name.text == "FILENAME")
}

fn planned_item(argument: &Expression) -> PlannedItem {
    match &argument.without_parentheses().kind {
        _ if is_whole_record(argument) => PlannedItem::Record,
        ExpressionKind::Field(number) => match number.without_parentheses().kind {
            ExpressionKind::Number(number @ 1.0..) => PlannedItem::Numbered(number as usize),
            _ => PlannedItem::Other,
        },
        _ => spelled_name(argument).map(<[u8]>::to_vec).map_or(PlannedItem::Other, PlannedItem::Named),
    }
}

/// What a value is computed from, as far as the text shows.
pub fn sources_of(value: &Expression) -> Vec<Source> {
    let (mut sources, mut waiting) = (Vec::new(), vec![value]);
    while let Some(part) = waiting.pop() {
        match planned_item(part) {
            PlannedItem::Record | PlannedItem::Other => {
                let name = if let ExpressionKind::Group(_) = part.kind { None } else { variable_of(part) };
                sources.extend(name.map(|name| Source::Variable(Text::new(name.as_bytes()))));
                part.kind.for_each_operand(|operand| waiting.push(operand));
            }
            field => sources.push(Source::Field(field)),
        }
    }
    sources
}

/// The name of a variable, or that of an element's array.
fn variable_of(expression: &Expression) -> Option<&str> {
    expression.as_name().or(expression.as_element().map(|element| &element.name)).map(|name| &*name.text)
}

/// The name under which the subscripts of an array are among the origins.
fn subscripts_of(array: &Name) -> String {
    format!("{}[]", array.text)
}

/// The name in `@"name"`.
fn spelled_name(expression: &Expression) -> Option<&[u8]> {
    let ExpressionKind::NamedField(name) = &expression.without_parentheses().kind else { return None };
    name.as_string()
}

/// The name in `@"name" = value`. If the value is made from that column, a name that is missing is a mistake.
fn added_name(expression: &Expression) -> Option<&[u8]> {
    let ExpressionKind::Assignment { target, operator: None, value } = &expression.kind else { return None };
    let name = spelled_name(target)?;
    let is_same = |part: &Expression| spelled_name(part).is_some_and(|other| folded(other) == folded(name));
    (!value.contains(&is_same)).then_some(name)
}

/// Whether the program does nothing with `OFIELDS` but assign to its elements, `split` into it and delete from it.
fn only_fills_names(unit: Unit) -> bool {
    let is_it = |name: &Name| name.text == OUTPUT_NAMES_VARIABLE;
    let (mut mentions, mut fillings) = (0, 0);
    for item in &unit.program.items {
        if matches!(item, Item::Function(function) if function.parameters.iter().any(is_it)) {
            continue;
        }
        item.visit_while(&mut |part| {
            let (mentioned, filled) = match part {
                Part::Statement(statement) => match &statement.kind {
                    StatementKind::ForIn { array, .. } => (Some(&array.name), None),
                    _ => (None, None),
                },
                Part::Expression(expression) => match &expression.kind {
                    ExpressionKind::Variable(name) => (Some(name), None),
                    ExpressionKind::Element(array) => (Some(&array.name), None),
                    ExpressionKind::In(_, array) => (Some(&array.name), None),
                    ExpressionKind::Assignment { target, operator: None, .. } => {
                        (None, target.as_element().map(|element| &element.name))
                    }
                    ExpressionKind::Call(name, arguments) if name.text == "split" => {
                        (None, arguments.get(1).and_then(Expression::as_name))
                    }
                    _ => (None, None),
                },
            };
            mentions += usize::from(mentioned.is_some_and(is_it));
            fillings += usize::from(filled.is_some_and(is_it));
            true
        });
    }
    mentions == fillings
}
