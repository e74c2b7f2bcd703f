//! The main input: how far it has come through the operands in `ARGV`, which the program may change as it goes.
//!
//! | Submodule | Job |
//! | --- | --- |
//! | `files` | Going from one file to the next, with `BEGINFILE` and `ENDFILE` |
//! | `reading` | Reading a record |

pub mod files;
pub mod reading;

use std::ffi::OsStr;
use std::os::unix::ffi::OsStrExt;
use std::path::Path;

use super::variables::specials::Specials;
use crate::diagnostic::shown;
use crate::sort::stable_sort;
use crate::stream::SharedReader;
use crate::syntax::is_name;
use crate::value::{Key, NumberFormat, Text};

#[derive(Default)]
pub struct Input {
    reader: Option<SharedReader>,
    /// The operand that `reader` reads, or read last. Standard input by default has none.
    name: Option<Text>,
    /// The subscript of the last operand taken.
    argument: i64,
    has_opened_any: bool,
    is_at_start_of_file: bool,
    /// Under `--sandbox`, the operands that were given, sorted: the program can add no file to them.
    permitted: Option<Vec<Vec<u8>>>,
    /// The input takes no operand from `ARGV`, and reads only from the reader that it was given.
    is_confined: bool,
    /// In a pipe, or a regular file of this length or more, the main loop pauses when it has used up the first read.
    pausing_length: Option<u64>,
    /// How many more reads the main loop makes before it pauses.
    reads_until_pause: Option<usize>,
    is_paused: bool,
    /// For tests: the size of the first reads of each file.
    read_size: Option<usize>,
}

impl Input {
    /// With `arguments`, the input reads no file that is not among them.
    pub fn new(arguments: Option<&[Vec<u8>]>) -> Self {
        let mut permitted = arguments.map(|arguments| arguments[1..].to_vec());
        if let Some(permitted) = &mut permitted {
            stable_sort(permitted, Ord::cmp);
        }
        Self { permitted, ..Self::default() }
    }

    pub fn may_open(&self, name: &Text) -> bool {
        self.permitted
            .as_ref()
            .is_none_or(|permitted| permitted.binary_search_by(|own| own[..].cmp(name.bytes())).is_ok())
    }

    pub fn reader(&self) -> Option<&SharedReader> {
        self.reader.as_ref()
    }

    pub fn name(&self) -> Option<&Text> {
        self.name.as_ref()
    }

    /// `ARGIND`
    pub fn argument_index(&self) -> f64 {
        if self.name.is_some() { self.argument as f64 } else { 0.0 }
    }

    /// Standard input is read only if no operand has named a file.
    pub fn has_opened_any(&self) -> bool {
        self.has_opened_any
    }

    pub fn come_to_file(&mut self, name: Option<Text>) {
        self.name = name;
        self.has_opened_any = true;
    }

    pub fn open_file(&mut self, reader: SharedReader) {
        let lengths = reader.borrow().greatest_length().zip(self.pausing_length);
        // The first read comes with the opening, before any pause.
        self.reads_until_pause = lengths.is_some_and(|(length, least)| length >= least).then_some(0);
        if let Some(size) = self.read_size {
            reader.borrow_mut().read_in_pieces(size);
        }
        self.reader = Some(reader);
        self.is_at_start_of_file = true;
    }

    pub fn confine_to(&mut self, reader: SharedReader) {
        self.reader = Some(reader);
        self.has_opened_any = true;
        self.is_confined = true;
    }

    pub fn pause_in_inputs_of(&mut self, least_length: Option<u64>) {
        self.pausing_length = least_length;
    }

    pub fn pause_after(&mut self, reads: usize) {
        self.reads_until_pause = Some(reads);
    }

    /// Whether the main loop is to pause now. It must be called once before each read, as it counts them.
    #[inline(never)]
    pub fn pauses(&mut self) -> bool {
        self.is_paused = self.reads_until_pause == Some(0);
        self.reads_until_pause = self.reads_until_pause.and_then(|reads| reads.checked_sub(1));
        self.is_paused
    }

    pub fn is_paused(&self) -> bool {
        self.is_paused
    }

    /// True once for each file, for what is done at its first row.
    pub fn take_start_of_file(&mut self) -> bool {
        std::mem::take(&mut self.is_at_start_of_file)
    }

    pub fn is_at_start_of_file(&self) -> bool {
        self.is_at_start_of_file
    }

    /// Closes the present file, and says whether one was open.
    pub fn close_file(&mut self) -> bool {
        self.reader.take().is_some()
    }

    /// Takes the next element of `ARGV` that exists and is not empty.
    pub fn next_operand(&mut self, specials: &Specials, conversion: &NumberFormat) -> Option<Text> {
        let count = if self.is_confined { 0.0 } else { specials.argument_count.to_number() };
        let arguments = specials.arguments.share();
        let arguments = arguments.borrow();
        let (mut index, mut missing) = (self.argument + 1, 0);
        while (index as f64) < count {
            let element = arguments.get(&Key::from_integer(index)).cloned().unwrap_or_default();
            let operand = element.into_text(conversion);
            if !operand.is_empty() {
                self.argument = index;
                return Some(operand);
            }
            missing += 1;
            if missing <= arguments.len() {
                index += 1;
                continue;
            }
            // `ARGC` may be far beyond the last element.
            let subscripts = arguments.entries().filter_map(|(key, _)| key.as_integer());
            index = subscripts.filter(|&later| later > index).min()?;
        }
        None
    }
}

/// The name and the value, if `text` is an assignment such as `n=1`.
pub fn as_assignment(text: &[u8]) -> Option<(&str, &[u8])> {
    let equals = text.iter().position(|&byte| byte == b'=')?;
    let (name, value) = (&text[..equals], &text[equals + 1..]);
    if !is_name(name) {
        return None;
    }
    Some((str::from_utf8(name.strip_prefix(b"awk::").unwrap_or(name)).ok()?, value))
}

/// The name of an input, for messages.
pub fn describe(name: Option<&Text>) -> String {
    match name.map(Text::bytes) {
        None | Some(b"-") => "standard input".to_owned(),
        Some(name) => shown(name),
    }
}

/// Whether an operand is an assignment. To other awks `a::b=1` is a file, and so it is here if there is one.
pub fn is_assignment(operand: &[u8]) -> bool {
    let Some((_, value)) = as_assignment(operand) else { return false };
    let has_namespace = operand[..operand.len() - value.len()].contains(&b':');
    !(has_namespace && Path::new(OsStr::from_bytes(operand)).exists())
}
