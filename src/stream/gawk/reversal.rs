//! Printing backwards: to files under `revoutput`, and to the *mirror*, `/magic/mirror`, a co-process that
//! `revtwoway` simulates.
//!
//! As in gawk, each item and each separator is reversed on its own, byte by byte.

use std::collections::VecDeque;
use std::rc::Rc;

use crate::record::Reader;
use crate::value::{OrderedMap, Slot, Text};

const MIRROR_NAME: &[u8] = b"/magic/mirror";

#[derive(Default)]
pub struct Reversal {
    /// The variable `REVOUT`, if `revoutput` is loaded.
    switch: Option<Rc<Slot>>,
    /// Whether the switch was on when each file was opened.
    files: OrderedMap<bool>,
    has_mirror: bool,
    /// What has been printed to the mirror and not yet read back. `None` while the mirror is closed.
    mirror_buffer: Option<VecDeque<u8>>,
}

impl Reversal {
    pub fn set_switch(&mut self, switch: Rc<Slot>) {
        self.switch = Some(switch);
    }

    pub fn enable_mirror(&mut self) {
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
        self.mirror_buffer.get_or_insert_default().extend(bytes);
    }

    /// A reader of the mirror's next line, if it has one.
    pub fn read_from_mirror(&mut self) -> Reader {
        let mirror_buffer = self.mirror_buffer.get_or_insert_default();
        if mirror_buffer.is_empty() {
            return Reader::of_records(Vec::new());
        }
        let length = mirror_buffer.iter().position(|&byte| byte == b'\n').map_or(mirror_buffer.len(), |end| end + 1);
        let line: Vec<u8> = mirror_buffer.drain(..length).collect();
        Reader::new(std::io::Cursor::new(line))
    }

    /// Forgets the stream called `name`, and says whether that was the open mirror.
    pub fn close(&mut self, name: &Text, is_whole: bool) -> bool {
        if self.switch.is_some() {
            self.files.remove(&name.clone().into());
            self.files.compact();
        }
        let is_open_mirror = self.is_mirror(name) && self.mirror_buffer.is_some();
        if is_open_mirror && is_whole {
            self.mirror_buffer = None;
        }
        is_open_mirror
    }

    pub fn reverses_file(&mut self, name: &Text) -> bool {
        let Some(switch) = &self.switch else { return false };
        *self.files.entry(name.clone().into(), || switch.to_number() != 0.0)
    }
}
