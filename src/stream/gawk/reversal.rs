//! Printing backwards: to files under `revoutput`, and to the co-process that `revtwoway` pretends to be.
//!
//! As in gawk, each item and each separator is reversed on its own, byte by byte.

use std::collections::VecDeque;
use std::rc::Rc;

use crate::record::Reader;
use crate::value::{OrderedMap, Slot, Text};

const MIRROR_NAME: &[u8] = b"/magic/mirror";

#[derive(Default)]
pub struct Reversal {
    /// `REVOUT`
    switch: Option<Rc<Slot>>,
    /// Whether the switch was on when each file was opened.
    files: OrderedMap<bool>,
    has_mirror: bool,
    /// What the mirror has been told and has not given back, while it is open.
    reflection: Option<VecDeque<u8>>,
}

impl Reversal {
    pub fn follow(&mut self, switch: Rc<Slot>) {
        self.switch = Some(switch);
    }

    pub fn hang_mirror(&mut self) {
        self.has_mirror = true;
    }

    /// Whether redirected output must go through `Streams::print_pieces`.
    pub fn is_possible(&self) -> bool {
        self.has_mirror || self.switch.is_some()
    }

    pub fn is_mirror(&self, name: &Text) -> bool {
        self.has_mirror && name.bytes() == MIRROR_NAME
    }

    pub fn write_to_mirror(&mut self, bytes: impl Iterator<Item = u8>) {
        self.reflection.get_or_insert_default().extend(bytes);
    }

    /// A reader of the mirror's next line, if it has one.
    pub fn reflect(&mut self) -> Reader {
        let reflection = self.reflection.get_or_insert_default();
        if reflection.is_empty() {
            return Reader::of_records(Vec::new());
        }
        let length = reflection.iter().position(|&byte| byte == b'\n').map_or(reflection.len(), |end| end + 1);
        let line: Vec<u8> = reflection.drain(..length).collect();
        Reader::new(std::io::Cursor::new(line))
    }

    /// Says whether it was the mirror that has been closed.
    pub fn close(&mut self, name: &Text, is_whole: bool) -> bool {
        if self.switch.is_some() {
            self.files.remove(&name.clone().into());
            self.files.compact();
        }
        let is_open_mirror = self.is_mirror(name) && self.reflection.is_some();
        if is_open_mirror && is_whole {
            self.reflection = None;
        }
        is_open_mirror
    }

    pub fn reverses_file(&mut self, name: &Text) -> bool {
        let Some(switch) = &self.switch else { return false };
        *self.files.entry(name.clone().into(), || switch.to_number() != 0.0)
    }
}
