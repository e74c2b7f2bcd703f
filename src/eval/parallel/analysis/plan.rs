//! What becomes of each global when the rules run in workers.

use std::collections::{BTreeMap, BTreeSet};

use super::site::Site;
use super::walk::{Findings, walk};
use crate::diagnostic::{Diagnostic, Position};
use crate::eval::builtin::{Effect, find_builtin};
use crate::eval::lower::Unit;
use crate::eval::parallel::reduce::kind::ReductionKind;
use crate::eval::state::find_predefined;
use crate::syntax::ast::{ExpressionKind, Item, Name, Part, RedirectionKind, StatementKind};

#[derive(Default)]
pub struct Plan<'a> {
    pub read_only: Vec<&'a str>,
    /// Those of them in which it would show if reading an element created it.
    pub watched: Vec<&'a str>,
    /// Those of them that are arrays and only looked into, so that they could be lent to the workers.
    pub tables: Vec<&'a str>,
    pub privates: Vec<&'a str>,
    pub reductions: Vec<Reduction<'a>>,
    /// The statements and rules that a worker accumulators, each with the index of its reduction.
    pub sites: BTreeMap<Position, (usize, Site<'a>)>,
    /// The bodies that only the main thread may run.
    pub excluded: BTreeSet<Position>,
    /// The rules read `NR` or `FNR`.
    pub counts_records: bool,
    /// The program may start a command that reads standard input from wherever awk has left off.
    pub lends_input: bool,
}

/// A reduced variable.
pub struct Reduction<'a> {
    pub name: &'a str,
    pub merge: ReductionKind,
    /// The variables that are assigned whenever an extreme is.
    pub payloads: Vec<&'a str>,
    /// See [`Site::may_share`].
    pub may_share: bool,
}

impl<'a> Plan<'a> {
    /// The error is what keeps the program to one core.
    pub fn of(unit: Unit<'a>) -> Result<Self, Diagnostic> {
        refuse_whole_program(unit)?;
        let attempt = |skips_preparation| Self::from_findings(walk(unit, skips_preparation)?);
        let mut plan = attempt(false).or_else(|_| attempt(true))?;
        let surveyed = surveyed_arrays(unit);
        let is_watched = |name: &&str| surveyed.contains(name) || find_predefined(name).is_some();
        plan.watched = plan.read_only.iter().copied().filter(is_watched).collect();
        plan.tables.retain(|name| !unit.symbols.may_nest && find_predefined(name).is_none());
        plan.lends_input = lends_input(unit);
        Ok(plan)
    }

    fn from_findings(findings: Findings<'a>) -> Result<Self, Diagnostic> {
        let Findings { usages, sites, excluded } = findings;
        let counts_records = usages.contains_key("NR") || usages.contains_key("FNR");
        let mut plan = Self { excluded, counts_records, ..Self::default() };
        let is_carried = |name: &str| usages.get(name).is_some_and(|usage| usage.is_changed && usage.is_exposed);
        // The assignments inside an extreme are sites too, and come after it.
        let mut covered = BTreeSet::new();
        for (position, site) in sites {
            let name = site.name();
            if !is_carried(&name.text) || covered.contains(&name.position) {
                continue;
            }
            let is_lone = |payload: &Name| usages.get(&*payload.text).is_some_and(|it| it.mentions.len() == 1);
            if let Some(payload) = site.payloads().find(|payload| !is_lone(payload)) {
                return Err(carried(&payload.text, payload.position));
            }
            let index = plan.reduction_for(&site).ok_or_else(|| carried(&name.text, name.position))?;
            plan.reductions[index].may_share |= site.may_share();
            covered.extend(site.mentions.iter().map(|name| name.position));
            plan.sites.insert(position, (index, site));
        }
        for (&name, usage) in &usages {
            match usage.mentions.iter().find(|position| !covered.contains(position)) {
                _ if matches!(name, "NR" | "FNR") => {}
                None => {}
                Some(&position) if is_carried(name) => return Err(carried(name, position)),
                Some(_) if usage.is_changed => plan.privates.push(name),
                Some(_) => {
                    plan.read_only.push(name);
                    plan.tables.extend((!usage.is_taken_whole).then_some(name));
                }
            }
        }
        Ok(plan)
    }

    /// `None` if another statement changes the variable in another way.
    fn reduction_for(&mut self, site: &Site<'a>) -> Option<usize> {
        let (name, merge) = (&*site.name().text, site.merge());
        let payloads: Vec<_> = site.payloads().map(|name| &*name.text).collect();
        if let Some(index) = self.reductions.iter().position(|reduction| reduction.name == name) {
            let known = &self.reductions[index];
            return (known.merge == merge && known.payloads.is_empty() && payloads.is_empty()).then_some(index);
        }
        self.reductions.push(Reduction { name, merge, payloads, may_share: false });
        Some(self.reductions.len() - 1)
    }
}

fn carried(name: &str, position: Position) -> Diagnostic {
    Diagnostic::new(format!("{name} carries a value from one record to the next")).at(position)
}

fn refuse_whole_program(unit: Unit) -> Result<(), Diagnostic> {
    if unit.program.items.iter().all(|item| matches!(item, Item::Begin(_) | Item::Function(_))) {
        return Err(Diagnostic::new("it has no rule that reads input"));
    }
    if let Some(load) = unit.program.loads.first() {
        return Err(Diagnostic::new("a library may change how input and output work").at(load.position));
    }
    if unit.symbols.has_symbol_table {
        return Err(Diagnostic::new("SYMTAB can reach any variable"));
    }
    match ["RT", "LINT"].into_iter().find(|name| unit.uses_predefined(name)) {
        Some(name) => Err(Diagnostic::new(format!("it uses {name}"))),
        None => Ok(()),
    }
}

fn lends_input(unit: Unit) -> bool {
    let mut lends = false;
    for item in unit.program.items.iter().filter(|item| !matches!(item, Item::Begin(_))) {
        item.visit(|part| {
            let Part::Expression(expression) = part else { return };
            lends |= match &expression.kind {
                ExpressionKind::Call(name, _) => {
                    find_builtin(&name.text).is_some_and(|it| it.effect == Effect::Command)
                }
                ExpressionKind::Getline { source: Some(source), .. } => source.kind == RedirectionKind::Command,
                ExpressionKind::IndirectCall(..) => true,
                _ => false,
            };
        });
    }
    lends
}

/// The names that stand anywhere in the program for a whole array, and some others.
fn surveyed_arrays<'a>(unit: Unit<'a>) -> BTreeSet<&'a str> {
    let mut names = BTreeSet::new();
    for item in &unit.program.items {
        item.visit(|part| match part {
            Part::Statement(statement) => {
                if let StatementKind::ForIn { array, .. } = &statement.kind {
                    names.insert(&*array.name.text);
                }
            }
            Part::Expression(expression) => match &expression.kind {
                ExpressionKind::In(_, array) => drop(names.insert(&*array.name.text)),
                ExpressionKind::Variable(name) => drop(names.insert(&*name.text)),
                _ => {}
            },
        });
    }
    names
}
