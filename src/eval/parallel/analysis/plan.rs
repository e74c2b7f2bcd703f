//! What becomes of each global when the rules run in workers.

use std::collections::{BTreeMap, BTreeSet};

use super::allowance::Allowance;
use super::site::Site;
use super::walk::{Exclusions, Findings, Usage, walk};
use crate::diagnostic::{Diagnostic, Position};
use crate::eval::builtin::{Effect, find_builtin};
use crate::eval::lower::Unit;
use crate::eval::parallel::reduce::ReductionKind;
use crate::eval::state::find_predefined;
use crate::syntax::ast::{ExpressionKind, Item, Name, Part, RedirectionKind, StatementKind};

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Role {
    ReadOnly {
        /// The program could see that reading a missing element creates it.
        is_watched: bool,
        /// The variable is an array that is only looked into by its own name.
        may_be_frozen: bool,
    },
    Private,
    /// A reduction, or a payload of one.
    Reduced,
    /// `NR` or `FNR`, which each worker counts for itself.
    RecordCount,
}

impl Role {
    pub fn is_watched(self) -> bool {
        matches!(self, Self::ReadOnly { is_watched: true, .. })
    }
}

#[derive(Default)]
pub struct Plan<'a> {
    /// A global without one is not given to the workers.
    roles: BTreeMap<&'a str, Role>,
    pub reductions: Vec<Reduction<'a>>,
    /// The statements and rules that change a reduction, each with the index of that.
    pub sites: BTreeMap<Position, (usize, Site<'a>)>,
    /// The bodies that only the main thread may run.
    pub excluded: BTreeSet<Position>,
    /// What has excluded them, unless it is their condition.
    pub obstacles: Vec<Diagnostic>,
    /// The program may start a command that reads standard input from wherever awk has left off.
    pub shares_input: bool,
    /// What one record prints may wait for a loop on a later one of its chunk.
    pub may_delay_output: bool,
}

pub struct Reduction<'a> {
    pub name: &'a str,
    pub kind: ReductionKind,
    /// The variables that are assigned whenever an extreme is.
    pub payloads: Vec<&'a str>,
    /// See [`Site::may_share`].
    pub may_share: bool,
}

impl<'a> Plan<'a> {
    /// The error is what keeps the program to one core.
    pub fn of(unit: Unit<'a>, allowance: &mut Allowance) -> Result<Self, Diagnostic> {
        refuse_whole_program(unit)?;
        Self::attempt(unit, false, allowance).or_else(|_| Self::attempt(unit, true, allowance))
    }

    fn attempt(unit: Unit<'a>, excludes_preparation: bool, allowance: &mut Allowance) -> Result<Self, Diagnostic> {
        let mut findings = walk(unit, Exclusions { excludes_preparation, ..Exclusions::default() }, allowance)?;
        // The first walk has noted the variables of a branch up to the point where it had to exclude that.
        if !findings.exclusions.obstacles.is_empty() {
            findings = walk(unit, findings.exclusions, allowance)?;
        }
        let Findings { usages, sites, exclusions: Exclusions { bodies: excluded, obstacles, .. }, prints, loops } =
            findings;
        let may_delay_output = prints && loops;
        let mut plan =
            Self { excluded, obstacles, shares_input: shares_input(unit), may_delay_output, ..Self::default() };
        let covered = plan.find_reductions(sites, &usages)?;
        let used_whole = arrays_used_whole(unit);
        for (&name, usage) in &usages {
            let role = match usage.mentions.iter().find(|position| !covered.contains(position)) {
                _ if matches!(name, "NR" | "FNR") => Role::RecordCount,
                None => Role::Reduced,
                Some(&position) if usage.is_carried() => return Err(carried(name, position)),
                Some(_) if usage.is_changed => Role::Private,
                Some(_) => {
                    let is_predefined = find_predefined(name).is_some();
                    let is_watched = is_predefined || used_whole.contains(name);
                    let may_be_frozen = !usage.is_taken_whole && !unit.symbols.may_nest && !is_predefined;
                    Role::ReadOnly { is_watched, may_be_frozen }
                }
            };
            plan.roles.insert(name, role);
        }
        Ok(plan)
    }

    /// Takes the sites of the variables that outlive a record, and returns the mentions that those account for.
    fn find_reductions(
        &mut self,
        sites: BTreeMap<Position, Site<'a>>,
        usages: &BTreeMap<&'a str, Usage>,
    ) -> Result<BTreeSet<Position>, Diagnostic> {
        let (mut covered, mut indices) = (BTreeSet::new(), BTreeMap::new());
        for (position, site) in sites {
            let name = site.name();
            // The assignments inside an extreme are sites too, and come after it.
            if !usages.get(&*name.text).is_some_and(Usage::is_carried) || covered.contains(&name.position) {
                continue;
            }
            let is_lone = |payload: &Name| usages.get(&*payload.text).is_some_and(|it| it.mentions.len() == 1);
            if let Some(payload) = site.payloads().find(|payload| !is_lone(payload)) {
                return Err(carried(&payload.text, payload.position));
            }
            let (kind, payloads) = (site.kind(), Vec::from_iter(site.payloads().map(|name| &*name.text)));
            let index = *indices.entry(&*name.text).or_insert(self.reductions.len());
            match self.reductions.get(index) {
                None => self.reductions.push(Reduction { name: &name.text, kind, payloads, may_share: false }),
                Some(known) if known.kind == kind && known.payloads.is_empty() && payloads.is_empty() => {}
                Some(_) => return Err(carried(&name.text, name.position)),
            }
            self.reductions[index].may_share |= site.may_share();
            covered.extend(site.mentions.iter().map(|name| name.position));
            self.sites.insert(position, (index, site));
        }
        Ok(covered)
    }

    pub fn role(&self, name: &str) -> Option<Role> {
        self.roles.get(name).copied()
    }

    /// The globals of such a role, in the order of their names.
    pub fn names(&self, is_wanted: impl Fn(Role) -> bool) -> Vec<&'a str> {
        self.roles.iter().filter(|&(_, &role)| is_wanted(role)).map(|(&name, _)| name).collect()
    }

    pub fn counts_records(&self) -> bool {
        self.role("NR").or(self.role("FNR")).is_some()
    }

    /// For tests: makes the plan wrong, as if the analysis had never met one of the globals.
    pub fn drop_variable(&mut self, number: usize) {
        let Some(&name) = self.roles.keys().nth(number % self.roles.len().max(1)) else { return };
        self.roles.remove(name);
        self.sites.retain(|_, (_, site)| site.mentions.iter().all(|mention| mention.text != name));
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

fn shares_input(unit: Unit) -> bool {
    let mut shares = false;
    for item in unit.program.items.iter().filter(|item| !matches!(item, Item::Begin(_))) {
        item.visit(|part| {
            let Part::Expression(expression) = part else { return };
            shares |= match &expression.kind {
                ExpressionKind::Call(name, _) => {
                    find_builtin(&name.text).is_some_and(|it| it.effect == Effect::Command)
                }
                ExpressionKind::Getline { source: Some(source), .. } => source.kind == RedirectionKind::Command,
                ExpressionKind::IndirectCall(..) => true,
                _ => false,
            };
        });
    }
    shares
}

/// The names that stand anywhere in the program for a whole array, and those of scalars, which do no harm.
fn arrays_used_whole<'a>(unit: Unit<'a>) -> BTreeSet<&'a str> {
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
