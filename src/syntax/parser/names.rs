//! What a name means under `@namespace`. The tree holds only full names: `tally::sum`, or `sum` for `awk::sum`.

use std::collections::BTreeSet;

use crate::diagnostic::Position;

const DEFAULT: &str = "awk";

pub struct Names<'a> {
    /// The present namespace, or `None` for the default one.
    namespace: Option<String>,
    /// The parameters of the function being parsed, which belong to no namespace.
    parameters: BTreeSet<&'a str>,
    /// The offsets at which the files begin that the parser has not reached.
    later_files: &'a [usize],
}

impl<'a> Names<'a> {
    pub fn new(later_files: &'a [usize]) -> Self {
        Self { namespace: None, parameters: BTreeSet::new(), later_files }
    }

    /// Resets the namespace if the item is the first of a file: every file starts in the default namespace.
    pub fn begin_item(&mut self, position: Position) {
        self.parameters.clear();
        let reached = self.later_files.partition_point(|&start| start <= position.offset());
        if reached > 0 {
            self.later_files = &self.later_files[reached..];
            self.namespace = None;
        }
    }

    pub fn namespace(&self) -> &str {
        self.namespace.as_deref().unwrap_or(DEFAULT)
    }

    pub fn enter(&mut self, namespace: &str) {
        self.namespace = (namespace != DEFAULT).then(|| namespace.to_owned());
    }

    pub fn add_parameter(&mut self, name: &'a str) {
        self.parameters.insert(name);
    }

    /// The full name of `text`. A name of nothing but capital letters is always in the default namespace.
    pub fn qualify(&self, text: &str) -> String {
        if text.contains(':') {
            return text.strip_prefix("awk::").unwrap_or(text).to_owned();
        }
        let is_capitals = || text.bytes().all(|byte| byte.is_ascii_uppercase());
        match &self.namespace {
            Some(namespace) if !is_capitals() && !self.parameters.contains(text) => format!("{namespace}::{text}"),
            _ => text.to_owned(),
        }
    }
}
