//! What a name means: a parameter, or else a global under `@namespace`. The tree holds only full names: `tally::sum`,
//! or `sum` for `awk::sum`.

use crate::diagnostic::Position;
use crate::identifier::{Identifier, NameMap};
use crate::syntax::ast::Name;

const DEFAULT: &str = "awk";

/// The names in all the files of one program, so that each is stored once and has one [`Name::id`].
#[derive(Default)]
pub struct Interner {
    entries: NameMap<Entry>,
    /// The ids count from 1.
    last_id: u32,
}

#[derive(Clone, Copy)]
struct Entry {
    text: Identifier,
    global_id: u32,
    /// The id of the latest parameter of this name, or 0.
    parameter_id: u32,
}

impl Interner {
    fn entry(&mut self, text: &str) -> Entry {
        if let Some(&entry) = self.entries.get(text) {
            return entry;
        }
        let entry = Entry { text: Identifier::new(text), global_id: self.new_id(), parameter_id: 0 };
        self.entries.add(entry.text, entry);
        entry
    }

    fn new_id(&mut self) -> u32 {
        self.last_id += 1;
        self.last_id
    }
}

pub struct Names<'a> {
    interner: &'a mut Interner,
    /// The present namespace, or `None` for the default one.
    namespace: Option<String>,
    /// A parameter with a greater id belongs to the function being parsed.
    id_before_item: u32,
    /// The offsets at which the files begin that the parser has not reached.
    later_files: &'a [usize],
}

impl<'a> Names<'a> {
    pub fn new(interner: &'a mut Interner, later_files: &'a [usize]) -> Self {
        Self { id_before_item: interner.last_id, interner, namespace: None, later_files }
    }

    /// Resets the namespace if the item is the first of a file: every file starts in the default namespace.
    pub fn begin_item(&mut self, position: Position) {
        self.id_before_item = self.interner.last_id;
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

    pub fn add_parameter(&mut self, text: &str) {
        if self.interner.entry(text).parameter_id <= self.id_before_item {
            let id = self.interner.new_id();
            self.interner.entries.get_mut(text).expect("it has just been interned").parameter_id = id;
        }
    }

    fn is_parameter(&self, entry: &Entry) -> bool {
        entry.parameter_id > self.id_before_item
    }

    /// The name that `text` is here. A parameter belongs to no namespace, and a name of nothing but capital letters
    /// is always in the default one.
    pub fn qualified(&mut self, text: &str, position: Position) -> Name {
        if let Some(namespace) = &self.namespace
            && !text.contains(':')
            && !text.bytes().all(|byte| byte.is_ascii_uppercase())
            && !self.interner.entries.get(text).is_some_and(|entry| self.is_parameter(entry))
        {
            return self.exact(&format!("{namespace}::{text}"), position);
        }
        self.exact(text.strip_prefix("awk::").unwrap_or(text), position)
    }

    /// The name whose full spelling is `text`.
    pub fn exact(&mut self, text: &str, position: Position) -> Name {
        let entry = self.interner.entry(text);
        let id = if self.is_parameter(&entry) { entry.parameter_id } else { entry.global_id };
        Name { text: entry.text, id, position }
    }
}
