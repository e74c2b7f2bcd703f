//! The streams by name: opening each on first use, finding it again, and closing it.

use std::cell::RefCell;
use std::collections::BTreeSet;
use std::io::{self, Seek};
use std::process::ExitStatus;
use std::rc::{Rc, Weak};

use super::channel::{Channel, Half};
use super::command;
use super::error::InputError;
use super::gawk::reversal::Reversal;
use super::gawk::settings::StreamSettings;
use super::gawk::special::Special;
use super::inplace::editor::Editor;
use super::input::{self, Input, SharedReader};
use super::open::{Ended, OpenStreams, Stream};
use super::output::Outputs;
use super::output::drafts::Drafts;
use super::output::spool::Output;
use crate::diagnostic::{Diagnostic, shown};
use crate::dialect::Dialect;
use crate::record::Reader;
use crate::sys;
use crate::sys::descriptor::Descriptor;
use crate::value::{Key, OrderedMap, Text};

/// What `close` found.
pub enum Closed {
    Nothing,
    File,
    Command(ExitStatus),
}

pub struct Streams {
    pub(super) outputs: Rc<Outputs>,
    open: Rc<OpenStreams>,
    /// The slots of each name, in order. One name may be open in several ways at once.
    named: OrderedMap<Vec<usize>>,
    /// A new stream takes the lowest slot that is free.
    free_slots: BTreeSet<usize>,
    pub(super) drafts: Drafts,
    /// The output that was last looked up, until anything is closed.
    pub(super) recent: Option<(Text, Channel, Output)>,
    /// The input that was last looked up, until anything is closed. It keeps nothing open.
    recent_input: Option<(Text, Channel, Weak<RefCell<Reader>>)>,
    /// The one reader of standard input, which the main input and `getline < "-"` share.
    standard_input: Option<SharedReader>,
    pub(super) dialect: Dialect,
    pub(super) is_safe: bool,
    /// Whether this process is a child of `fork`, and so shares its offset in standard input with its parent.
    pub(super) is_forked: bool,
    pub(super) editor: Editor,
    pub reversal: Reversal,
}

impl Streams {
    pub fn new(dialect: Dialect, is_safe: bool) -> Self {
        let outputs = Outputs::new();
        outputs.settings.has_default_timeout.set(dialect.has_read_timeouts());
        Self {
            open: OpenStreams::new(outputs.clone()),
            outputs,
            named: OrderedMap::default(),
            free_slots: BTreeSet::new(),
            drafts: Drafts::default(),
            recent: None,
            recent_input: None,
            standard_input: None,
            dialect,
            is_safe,
            is_forked: false,
            editor: Editor::default(),
            reversal: Reversal::default(),
        }
    }

    pub fn settings(&self) -> &StreamSettings {
        &self.outputs.settings
    }

    /// Treats standard output as a terminal, whatever it is.
    pub fn assume_terminal(&self) {
        self.outputs.standard.assume_terminal();
    }

    /// Sets the function that is called before each read, and when a signal has interrupted one.
    pub fn on_signal(&self, handler: Box<dyn Fn() -> Result<(), Diagnostic>>) {
        self.outputs.signal_handler.get_or_init(|| handler);
    }

    fn register(&mut self, name: Key, stream: Stream) {
        let slot = self.free_slots.pop_first().unwrap_or_else(|| self.open.add_slot());
        self.open.insert(slot, stream);
        let slots = self.named.entry(name, Vec::new);
        slots.insert(slots.partition_point(|&other| other < slot), slot);
    }

    /// The slots of the streams of that name and channel.
    fn open_as(&self, name: &Key, channel: Channel) -> impl Iterator<Item = usize> {
        let slots = self.named.get(name).into_iter().flatten().copied();
        slots.filter(move |&slot| self.open.channel(slot).is_some_and(|open| open.serves(channel)))
    }

    pub fn is_open_for_output(&self, name: &Text, channel: Channel) -> bool {
        self.open_as(&name.clone().into(), channel).any(|slot| self.open.output(slot).is_some())
    }

    /// The output for `print`, opened on first use. `None` after a failure that the program has declared `NONFATAL`.
    #[inline(always)]
    pub(super) fn output(&mut self, name: &Text, channel: Channel) -> Result<Option<Output>, Diagnostic> {
        if let Some((recent_name, recent_channel, output)) = &self.recent
            && recent_name == name
            && *recent_channel == channel
        {
            return Ok(Some(*output));
        }
        let key = Key::from(name.clone());
        let open = self.open_as(&key, channel).find_map(|slot| self.open.output(slot));
        if channel == Channel::Command {
            self.note_use_of_command(&key);
        }
        let output = if open.is_some() { open } else { self.open_output(name, key, channel)? };
        self.recent = output.map(|output| (name.clone(), channel, output));
        Ok(output)
    }

    #[inline(never)]
    fn note_use_of_command(&mut self, name: &Key) {
        let slot = self.open_as(name, Channel::Command).find(|&slot| self.open.output(slot).is_some());
        if let Some(process) = slot.and_then(|slot| self.open.process(slot)) {
            self.editor.command_used(process);
        }
    }

    #[inline(never)]
    fn open_output(&mut self, name: &Text, key: Key, channel: Channel) -> Result<Option<Output>, Diagnostic> {
        if channel.is_file()
            && let Some(output) = self.standard_output_named(name)
        {
            return Ok(Some(output));
        }
        if name.is_empty() {
            return Err(Diagnostic::new("the name to print to is empty (null file name)"));
        }
        if channel == Channel::Coprocess && self.open_as(&key, channel).next().is_some() {
            if self.outputs.settings.tolerate_error(name, &io::Error::from_raw_os_error(libc::EBADF)) {
                return Ok(None);
            }
            return Err(Diagnostic::new(format!("can't print to {}: its `to` end is closed", shown(name.bytes()))));
        }
        let stream = match self.open(name, channel, Half::To) {
            Ok(stream) => stream,
            Err(InputError::Fatal(diagnostic)) => return Err(diagnostic),
            Err(InputError::Unreadable(error)) if self.outputs.settings.tolerate_error(name, &error) => {
                return Ok(None);
            }
            Err(InputError::Unreadable(error)) => {
                let action =
                    if matches!(channel, Channel::Command | Channel::Coprocess) { "start" } else { "open file" };
                return Err(Diagnostic::new(format!(
                    "can't {action} {}: {}",
                    shown(name.bytes()),
                    sys::describe(&error)
                )));
            }
        };
        if let (Channel::Command, Some(process)) = (channel, stream.process) {
            self.editor.command_started(process);
        }
        self.register(key, stream);
        self.output(name, channel)
    }

    /// 1 or 2, if to print to a file of that name is to print to standard output or standard error.
    pub fn standard_descriptor(&self, name: &[u8]) -> Option<i32> {
        match Special::of(name, self.dialect)? {
            Special::Descriptor(number @ (1 | 2)) => Some(number),
            Special::Dash if self.dialect.prints_to_dash() => Some(1),
            _ => None,
        }
    }

    fn standard_output_named(&self, name: &Text) -> Option<Output> {
        let number = self.standard_descriptor(name.bytes())?;
        Some(if number == 1 { self.outputs.standard_sink() } else { self.outputs.standard_error() })
    }

    /// The reader for `getline`, opened on first use.
    #[inline]
    pub fn input(&mut self, name: &Text, channel: Channel) -> Result<SharedReader, InputError> {
        if let Some((recent_name, recent_channel, reader)) = &self.recent_input
            && recent_name == name
            && *recent_channel == channel
            && let Some(reader) = reader.upgrade()
        {
            return Ok(reader);
        }
        self.find_input(name, channel)
    }

    #[inline(never)]
    fn find_input(&mut self, name: &Text, channel: Channel) -> Result<SharedReader, InputError> {
        let key = Key::from(name.clone());
        let open = self.open_as(&key, channel).find_map(|slot| self.open.reader(slot));
        if let Some(reader) = open {
            self.recent_input = Some((name.clone(), channel, Rc::downgrade(&reader)));
            return Ok(reader);
        }
        if channel == Channel::Coprocess && self.reversal.is_mirror(name) {
            return Ok(Rc::new(self.reversal.read_from_mirror().into()));
        }
        if name.is_empty() {
            return Err(Diagnostic::new("the name to read from is empty (null file name)").into());
        }
        if channel == Channel::Coprocess && self.open_as(&key, channel).next().is_some() {
            return Err(io::Error::from_raw_os_error(libc::EBADF).into());
        }
        let stream = self.open(name, channel, Half::From)?;
        self.register(key, stream);
        self.input(name, channel)
    }

    /// A reader that has no name to be closed by, as the main input needs.
    pub fn open_file(&mut self, name: &Text) -> Result<SharedReader, InputError> {
        let reader = match Special::of(name.bytes(), self.dialect) {
            Some(Special::Dash | Special::Descriptor(0)) => {
                let open = || Rc::new(input::reader(name, Descriptor::standard_input(), &self.outputs).into());
                return Ok(self.standard_input.get_or_insert_with(open).clone());
            }
            Some(Special::Descriptor(number)) => {
                let copy = self.outputs.with_descriptor(|| Descriptor::inherited(number))?;
                let mut reader = input::reader(name, self.outputs.keep_spares_free(copy), &self.outputs);
                reader.keep_to_itself();
                reader
            }
            Some(Special::Text(text)) => Reader::new(io::Cursor::new(text)),
            None => input::open(name.bytes(), &self.outputs, self.is_safe)?,
        };
        Ok(Rc::new(reader.into()))
    }

    fn open(&mut self, name: &Text, channel: Channel, half: Half) -> Result<Stream, InputError> {
        if matches!(channel, Channel::Command | Channel::Coprocess) {
            self.outputs.flush_all()?;
            let is_coprocess = channel == Channel::Coprocess;
            let is_socket = ["/inet/", "/inet4/", "/inet6/"].iter().any(|it| name.bytes().starts_with(it.as_bytes()));
            if is_coprocess && self.dialect.has_gawk_special_files() && is_socket {
                #[cfg(feature = "network")]
                return super::network::connect(name, &self.outputs);
                #[cfg(not(feature = "network"))]
                return Err(Diagnostic::new(crate::features::refusal(&shown(name.bytes()), "network")).into());
            }
            if is_coprocess && self.outputs.settings.wants_terminal(name) {
                return Ok(command::start_on_terminal(name, &self.outputs)?);
            }
            return Ok(command::start(name, channel, half, &self.outputs)?);
        }
        // OpenBSD's awk flushes before it opens a file. That shows when standard output and error lead to one place.
        self.outputs.flush_standard_output()?;
        let mut stream = Stream::new(Channel::File);
        match (half, Special::of(name.bytes(), self.dialect)) {
            (Half::From, _) => stream.input = Some(Input::of_file(self.open_file(name)?)),
            (Half::To, Some(Special::Descriptor(number))) => stream.output = Some(self.outputs.inherit(name, number)?),
            (Half::To, _) => stream.output = Some(self.outputs.create(name, channel == Channel::AppendedFile)?),
        }
        Ok(stream)
    }

    /// Flushes the output of that name, and says whether there is one.
    pub fn flush(&self, name: &Text) -> Result<bool, Diagnostic> {
        let standard = self.standard_output_named(name);
        if standard.is_some_and(|output| self.outputs.is_standard_output(output)) {
            self.outputs.flush_standard_output()?;
        }
        let mut slots = self.named.get(&name.clone().into()).into_iter().flatten();
        let is_open = standard.is_some() || slots.any(|&slot| self.open.output(slot).is_some());
        if is_open {
            self.outputs.drain()?;
        }
        Ok(is_open)
    }

    /// Flushes every output. After a failure, another call does the rest.
    pub fn flush_all(&self) -> Result<(), Diagnostic> {
        self.outputs.flush_all()
    }

    /// Closes the stream in the lowest slot of those called `name`, or one half of a co-process.
    pub fn close(&mut self, name: &Text, half: Option<Half>) -> Result<Closed, Diagnostic> {
        self.recent = None;
        self.recent_input = None;
        if self.reversal.close(name, half.is_none()) {
            return Ok(Closed::File);
        }
        let key = Key::from(name.clone());
        let Some(&slot) = self.named.get(&key).and_then(|slots| slots.first()) else {
            // The standard outputs stay open: closing them could only lose what is printed later.
            return Ok(if self.flush(name)? { Closed::File } else { Closed::Nothing });
        };
        if let Some(half) = half
            && self.close_half(slot, half)?
        {
            return Ok(Closed::File);
        }
        self.unregister(key, slot);
        self.open.discard_replies(slot);
        let flushed = if self.open.process(slot).is_some() { self.outputs.flush_all() } else { Ok(()) };
        self.outputs.empty_spool();
        self.open.close_input(slot);
        if let (Err(_), Some(process)) = (&flushed, self.open.process(slot)) {
            self.editor.command_lost_input(process);
        }
        let closed = self.report_end(self.open.end(slot, false));
        flushed.and(closed)
    }

    /// Closes one half of a co-process if the other stays open, and says whether it does.
    fn close_half(&mut self, slot: usize, half: Half) -> Result<bool, Diagnostic> {
        if self.open.channel(slot) != Some(Channel::Coprocess) {
            return Ok(false);
        }
        match half {
            Half::To if self.open.reader(slot).is_some() => {
                if let Some(output) = self.open.close_output(slot) {
                    self.outputs.close(output)?;
                }
            }
            Half::From if self.open.output(slot).is_some() => {
                self.open.discard_replies(slot);
                self.outputs.empty_spool();
                self.open.close_input(slot);
            }
            Half::To | Half::From => return Ok(false),
        }
        Ok(true)
    }

    fn unregister(&mut self, name: Key, slot: usize) {
        self.free_slots.insert(slot);
        let slots = self.named.entry(name.clone(), Vec::new);
        slots.retain(|&other| other != slot);
        if slots.is_empty() {
            self.named.remove(&name);
            self.named.compact();
        }
    }

    /// Reports the failed writes of a stream that has ended, and tells the editor of its command's status.
    fn report_end(&mut self, Ended { output, process, status }: Ended) -> Result<Closed, Diagnostic> {
        let closed = output.map_or(Ok(()), |output| self.outputs.close(output));
        if let (Err(_), Some(process)) = (&closed, process) {
            self.editor.command_lost_input(process);
        }
        let edited = process.map_or(Ok(()), |process| self.editor.command_ended(process, status));
        closed.and(edited).map(|()| status.map_or(Closed::File, Closed::Command))
    }

    /// Runs a command for `system`.
    pub fn run(&mut self, command: &Text) -> Result<io::Result<ExitStatus>, Diagnostic> {
        self.outputs.flush_all()?;
        let length = self.editor.length();
        let status = command::run(command.bytes(), &self.outputs);
        if let Ok(status) = status {
            self.editor.system_ended(status, length)?;
        }
        Ok(status)
    }

    /// Flushes every output, and returns what went wrong. One failure does not stop the rest.
    /// Nothing is read afterwards.
    pub fn flush_at_exit(&self) -> Vec<Diagnostic> {
        for slot in self.open.all_slots() {
            self.open.discard_replies(slot);
        }
        std::iter::from_fn(|| self.outputs.flush_all().err()).collect()
    }

    /// Closes everything at exit, and returns what went wrong.
    pub fn close_all(&mut self, is_after_error: bool) -> Vec<Diagnostic> {
        let mut errors = self.flush_at_exit();
        for slot in self.open.all_slots() {
            self.open.close_input(slot);
        }
        for slot in self.open.all_slots() {
            errors.extend(self.report_end(self.open.end(slot, is_after_error)).err());
        }
        // POSIX leaves a seekable standard input just after the last record, for the next command.
        if let Some(reader) = &self.standard_input
            && !self.is_forked
            && let read_ahead @ 1.. = reader.borrow().read_ahead()
        {
            let _ = (&*Descriptor::standard_input()).seek_relative(-(read_ahead as i64));
        }
        errors
    }
}
