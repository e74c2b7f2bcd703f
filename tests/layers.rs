//! Holds the code to its map: a module uses only those that its table lists below it.
//!
//! The tables are those in the opening comments of `src`, known by the head of their first column:
//!
//! | Head | The table orders |
//! | --- | --- |
//! | `Module`, `Part` | The modules inside the one that the comment belongs to |
//! | `Submodule` | The same, where they may also use the items that their `mod.rs` itself defines |
//! | ``Part of `eval` `` | The modules inside `eval`, wherever the table stands |
//!
//! Modules that share a row do not use each other. The `mod.rs` that holds the parts is above them
//! all. Modules called `tests` may use anything.
//!
//! It also holds the map to who imports `eval::parallel`, where `unsafe` is allowed, and which modules a feature has.

mod support;

use std::collections::BTreeSet;
use std::fs;
use std::path::Path;

use regex_lite::Regex;

/// The names that lead from the root of the crate to a module or an item.
type Route = Vec<String>;

struct Source {
    module: Route,
    text: String,
}

/// The order of the modules inside `parent`, from the top.
struct Table {
    parent: Route,
    rows: Vec<Vec<String>>,
    /// The items of `parent` itself that the modules may use.
    shared: Vec<String>,
}

/// A path that starts with `crate`, `super` or `self`, and the module in which it is written.
struct Use {
    user: Route,
    used: Route,
}

#[test]
fn each_module_uses_only_those_below_it() {
    let mut sources = read_sources();
    // `main.rs` and `build.rs` are crates of their own.
    sources.retain(|source| source.module != ["main"] && source.module != ["build"]);
    let faults = faults(&sources);
    assert!(faults.is_empty(), "the code and its map disagree:\n{}", Vec::from_iter(faults).join("\n"));
}

#[test]
fn only_cli_imports_the_threads() {
    let parallel = names("eval::parallel");
    let mut importers = BTreeSet::new();
    for source in read_sources() {
        if source.module.starts_with(&parallel) {
            continue;
        }
        let is_imported = uses(&source).iter().any(|it| it.used.starts_with(&parallel));
        // The parent needs no `crate` or `self` to reach its child, and could export it to everyone.
        let is_reached =
            source.module == ["eval"] && tokens(&source.text).windows(2).any(|it| it == ["parallel", "::"]);
        if is_imported || is_reached {
            importers.insert(source.module[..source.module.len().min(1)].concat());
        }
    }
    assert_eq!(Vec::from_iter(importers), ["cli"]);
}

/// `Cargo.toml` denies `unsafe_code`, so a module has it only by naming that lint.
#[test]
fn the_map_lists_exactly_the_modules_that_allow_unsafe() {
    let sources = read_sources();
    let map = sources.iter().find(|source| source.module.is_empty()).unwrap();
    let (_, rest) = map.text.split_once("`unsafe` is allowed only in").expect("src/lib.rs has no such list");
    let (list, _) = rest.split_once('.').unwrap();
    let listed: BTreeSet<String> = list.split('`').skip(1).step_by(2).map(str::to_owned).collect();
    let allowing = sources.iter().filter(|source| tokens(&source.text).contains(&"unsafe_code"));
    assert_eq!(listed, allowing.map(|source| shown(&source.module)).collect());
}

#[test]
fn the_map_lists_exactly_the_modules_of_each_feature() {
    let sources = read_sources();
    let map = sources.iter().find(|source| source.module.is_empty()).unwrap();
    let (_, table) = map.text.split_once("| Feature | Its modules |\n").expect("src/lib.rs has no such table");
    let mut listed = BTreeSet::new();
    for row in table.lines().take_while(|line| line.starts_with("//! |")).skip(1) {
        let mut quoted = row.split('`').skip(1).step_by(2).map(str::to_owned);
        let feature = quoted.next().unwrap();
        listed.extend(quoted.map(|module| (feature.clone(), module)));
    }
    let declaration = Regex::new(r#"#\[cfg\(feature = "(\w+)"\)\]\s*(?:pub\S* )?mod (\w+);"#).unwrap();
    let mut declared = BTreeSet::new();
    for source in &sources {
        for found in declaration.captures_iter(&source.text) {
            let module = [&source.module[..], &[found[2].to_owned()]].concat();
            declared.insert((found[1].to_owned(), shown(&module)));
        }
    }
    assert_eq!(listed, declared);
}

fn read_sources() -> Vec<Source> {
    let mut sources = Vec::new();
    read_folder(&support::in_project("src"), &[], &mut sources);
    sources
}

fn read_folder(folder: &Path, parent: &[String], sources: &mut Vec<Source>) {
    for entry in fs::read_dir(folder).unwrap() {
        let path = entry.unwrap().path();
        let name = path.file_stem().unwrap().to_str().unwrap();
        let mut module = parent.to_vec();
        if name != "lib" && name != "mod" {
            module.push(name.to_owned());
        }
        if path.is_dir() {
            read_folder(&path, &module, sources);
        } else if path.extension().is_some_and(|extension| extension == "rs") {
            sources.push(Source { module, text: fs::read_to_string(&path).unwrap() });
        }
    }
}

fn faults(sources: &[Source]) -> BTreeSet<String> {
    let tables: Vec<Table> = sources.iter().flat_map(tables).collect();
    assert!(tables.iter().any(|table| table.parent.is_empty()), "src/lib.rs has no table of modules");
    let uses: Vec<Use> = sources.iter().flat_map(uses).collect();
    let mut faults = BTreeSet::new();
    for table in &tables {
        faults.extend(table.gaps(sources));
        for Use { user, used } in uses.iter().filter(|it| table.forbids(it)) {
            faults.insert(format!("{} uses {}, which is not below it", shown(user), shown(used)));
        }
    }
    faults
}

fn shown(route: &[String]) -> String {
    if route.is_empty() { "crate".to_owned() } else { route.join("::") }
}

impl Table {
    /// The name of the module of this table that a route leads to or through.
    fn part_of<'a>(&self, route: &'a [String]) -> Option<&'a String> {
        route.strip_prefix(&self.parent[..])?.first()
    }

    fn row_of(&self, route: &[String]) -> Option<usize> {
        let part = self.part_of(route)?;
        self.rows.iter().position(|row| row.contains(part))
    }

    fn forbids(&self, Use { user, used }: &Use) -> bool {
        let Some(own_row) = self.row_of(user) else { return false };
        let is_concerned = used.starts_with(&self.parent) && !user.iter().any(|name| name == "tests");
        let is_own = self.part_of(used) == self.part_of(user);
        let is_below = self.row_of(used).is_some_and(|row| row > own_row);
        let is_shared = self.part_of(used).is_some_and(|name| self.shared.contains(name));
        is_concerned && !is_own && !is_below && !is_shared
    }

    /// The modules that have no row, and the rows that have no module.
    fn gaps(&self, sources: &[Source]) -> Vec<String> {
        let listed: BTreeSet<&String> = self.rows.iter().flatten().collect();
        let mut present: BTreeSet<&String> = sources.iter().filter_map(|source| self.part_of(&source.module)).collect();
        present.retain(|&name| name != "tests");
        let mut gaps = Vec::new();
        for name in listed.symmetric_difference(&present) {
            let fault = if listed.contains(name) { "does not exist" } else { "is not in the table" };
            gaps.push(format!("{name} of {} {fault}", shown(&self.parent)));
        }
        gaps
    }
}

fn tables(source: &Source) -> Vec<Table> {
    let lines: Vec<&str> = source.text.lines().collect();
    let mut tables = Vec::new();
    for block in lines.split(|line| !line.starts_with("//! |")) {
        let first_column: Vec<&str> = block.iter().map(|line| line.split('|').nth(1).unwrap().trim()).collect();
        let [head, _rule, cells @ ..] = &first_column[..] else { continue };
        let parent = match head.strip_prefix("Part of ") {
            Some(module) => names(module),
            None if ["Module", "Part", "Submodule"].contains(head) => source.module.clone(),
            None => continue,
        };
        let shared = if *head == "Submodule" { defined_items(source) } else { Vec::new() };
        tables.push(Table { parent, rows: cells.iter().map(|cell| names(cell)).collect(), shared });
    }
    tables
}

/// The names that a module defines at its top level, without those that it only imports or exports.
fn defined_items(source: &Source) -> Vec<String> {
    let definition = Regex::new(r"(?m)^(?:pub\S* )?(?:const|enum|fn|static|struct|trait|type) (\w+)").unwrap();
    definition.captures_iter(&source.text).map(|found| found[1].to_owned()).collect()
}

fn names(cell: &str) -> Vec<String> {
    let words = cell.split(|letter: char| !letter.is_alphanumeric() && letter != '_');
    words.filter(|word| !word.is_empty()).map(str::to_owned).collect()
}

/// The words and marks of Rust code, without its comments, literals and visibilities.
fn tokens(text: &str) -> Vec<&str> {
    const SKIPPED: [&str; 7] = [
        r"//.*",
        r"(?s:/\*.*?\*/)",
        r###"(?s:b?r##".*?"##|b?r#".*?"#)"###,
        r#"b?r"[^"]*""#,
        r#"(?s:"(?:[^"\\]|\\.)*")"#,
        r"'(?:[^'\\]|\\.[^']*)'",
        r"pub\([^)]*\)",
    ];
    let token = Regex::new(&format!(r"{}|(\w+|::|\S)", SKIPPED.join("|"))).unwrap();
    token.captures_iter(text).filter_map(|found| found.get(1)).map(|kept| kept.as_str()).collect()
}

fn uses(source: &Source) -> Vec<Use> {
    let mut uses = Vec::new();
    let mut module = source.module.clone();
    // For each brace that is open, whether it began a module.
    let mut braces = Vec::new();
    let tokens = tokens(&source.text);
    let mut rest = &tokens[..];
    while !rest.is_empty() {
        match rest {
            ["crate" | "super" | "self", "::", ..] => {
                let mut routes = Vec::new();
                rest = read_path(rest, module.clone(), &mut routes);
                uses.extend(routes.into_iter().map(|used| Use { user: module.clone(), used }));
                continue;
            }
            ["mod", name, "{", after @ ..] => {
                module.push(name.to_string());
                braces.push(true);
                rest = after;
                continue;
            }
            ["{", ..] => braces.push(false),
            ["}", ..] => {
                let ends_module = braces.pop().expect("a brace closes that was not opened");
                module.truncate(module.len() - usize::from(ends_module));
            }
            _ => {}
        }
        rest = &rest[1..];
    }
    uses
}

/// Follows a path from `route`, into each branch of a `use`, and returns the tokens after it.
fn read_path<'a>(mut rest: &'a [&'a str], mut route: Route, routes: &mut Vec<Route>) -> &'a [&'a str] {
    loop {
        match rest[0] {
            "{" => return read_branches(&rest[1..], &route, routes),
            "crate" => route.clear(),
            "super" => drop(route.pop()),
            "self" => {}
            name => route.push(name.to_owned()),
        }
        let [_, "::", after @ ..] = rest else { break };
        rest = after;
    }
    routes.push(route);
    &rest[1..]
}

fn read_branches<'a>(mut rest: &'a [&'a str], route: &Route, routes: &mut Vec<Route>) -> &'a [&'a str] {
    loop {
        rest = match rest {
            ["}", after @ ..] => return after,
            [",", after @ ..] | ["as", _, after @ ..] => after,
            _ => read_path(rest, route.clone(), routes),
        };
    }
}

/// The faults of a small crate, to one of whose modules some code is added.
fn faults_of_sample(module: &str, code: &str) -> Vec<String> {
    let map = "//! | Module | Job |\n//! | --- | --- |\n//! | `top` | |\n//! | `left`, `right` | |\n//!\n\
               //! | Part of `top` | Job |\n//! | --- | --- |\n//! | `high` | |\n//! | `low` | |\n";
    let mut sources = vec![Source { module: names(module), text: code.to_owned() }];
    for (module, text) in [("", map), ("top::high", ""), ("top::low", ""), ("left", ""), ("right", "")] {
        sources.push(Source { module: names(module), text: text.to_owned() });
    }
    Vec::from_iter(faults(&sources))
}

#[test]
fn a_use_upwards_is_found_however_it_is_written() {
    for (module, code, used) in [
        ("left", "use crate::top::Item;", "top::Item"),
        ("left", "use crate::{left::{self, Own as Other}, top};", "top"),
        ("left", "fn f() { g('\"', '{', r\"\\\"); crate::right::f() }", "right::f"),
        ("left", "mod tests { fn f() {} } use super::run;", "run"),
        ("top::low", "use super::high::*;", "top::high::*"),
        ("top::low", "use super::Shared;", "top::Shared"),
        ("top::low::inner", "type T<'a> = super::super::high::T<'a>;", "top::high::T"),
    ] {
        assert_eq!(faults_of_sample(module, code), [format!("{module} uses {used}, which is not below it")]);
    }
}

#[test]
fn uses_downwards_and_mere_mentions_pass() {
    for (module, code) in [
        ("top::high", "use super::low::Item; use crate::{left, right::Item};"),
        ("top::low::inner", "use super::Item; pub(in crate::top) fn f() {}"),
        ("left", "/// [`crate::top`]\nconst TEXT: &str = \"\\\" crate::top\";"),
        ("left", "mod tests { use super::*; use crate::top; }"),
    ] {
        assert_eq!(faults_of_sample(module, code), [""; 0], "{code}");
    }
}

#[test]
fn a_table_lists_exactly_the_modules_that_exist() {
    assert_eq!(faults_of_sample("top::stray", ""), ["stray of top is not in the table"]);
    assert_eq!(faults_of_sample("left", "//! | Part |\n//! | --- |\n//! | `gone` |"), ["gone of left does not exist"]);
}

#[test]
fn a_submodule_may_use_what_its_parent_defines_but_not_what_it_exports() {
    let map = "//! | Module |\n//! | --- |\n//! | `top` |\n";
    let top = "//! | Submodule |\n//! | --- |\n//! | `high` |\n//! | `low` |\npub use high::Export;\npub struct Own;\n";
    let files = [("", map), ("top", top), ("top::high", ""), ("top::low", "use super::{Export, Own};")];
    let sources = files.map(|(module, text)| Source { module: names(module), text: text.to_owned() });
    assert_eq!(Vec::from_iter(faults(&sources)), ["top::low uses top::Export, which is not below it"]);
}
