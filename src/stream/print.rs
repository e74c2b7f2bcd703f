//! What `print` and `printf` call.
//!
//! A redirected `print` gathers its items in a draft, so that its output is opened only when they
//! have all been evaluated, and is given whole statements.

use super::channel::Channel;
use super::names::Streams;
use super::output::drafts::Draft;
use super::output::standard::OUTPUT_NAME;
use crate::diagnostic::Diagnostic;
use crate::value::Text;

/// A buffer that one long statement has made larger than this is not kept.
const KEPT_CAPACITY: usize = 1 << 20;

impl Streams {
    /// Prints a whole statement to standard output.
    #[inline(always)]
    pub fn print(&mut self, statement: &[u8]) -> Result<(), Diagnostic> {
        self.outputs.write(statement)?;
        self.outputs.end_statement()
    }

    /// Returns what plain statements have printed. Later ones print into `buffer`, and nothing is written.
    pub fn capture(&self, buffer: Vec<u8>) -> Vec<u8> {
        self.outputs.standard.capture(buffer)
    }

    /// Prints an item and the separator after it to standard output. [`Self::end_items`] follows the last.
    #[inline(always)]
    pub fn print_item(&mut self, item: &Text, separator: &Text) -> Result<(), Diagnostic> {
        self.outputs.write_pair(item, separator)
    }

    #[inline(always)]
    pub fn end_items(&mut self) -> Result<(), Diagnostic> {
        self.outputs.end_statement()
    }

    /// Prints a whole statement to a file or a command, which is opened on first use.
    #[inline(always)]
    pub fn print_to(&mut self, name: &Text, channel: Channel, statement: &[u8]) -> Result<(), Diagnostic> {
        if !self.drafts.open.is_empty() {
            self.print_outer_items(name, channel)?;
        }
        self.commit(name, channel, statement)
    }

    #[inline(always)]
    fn commit(&mut self, name: &Text, channel: Channel, statement: &[u8]) -> Result<(), Diagnostic> {
        let Some(output) = self.output(name, channel)? else { return Ok(()) };
        if self.outputs.is_standard_output(output) {
            self.outputs.hand_over_standard_output(output)?;
        }
        self.outputs.commit(output, statement)
    }

    /// As in OpenBSD's awk, the items of a `print` come before what a later item prints to the same output.
    #[cold]
    fn print_outer_items(&mut self, name: &Text, channel: Channel) -> Result<(), Diagnostic> {
        let items = self.drafts.take_items(name.bytes(), channel);
        self.commit(name, channel, &items)
    }

    /// Starts a redirected `print`, which [`Self::print_draft`] or [`Self::abort_draft`] must end.
    #[inline(always)]
    pub fn begin_draft(&mut self, name: Text, channel: Channel) {
        let is_for_standard_output =
            channel.is_file() && name.len() == OUTPUT_NAME.len() && name.bytes() == OUTPUT_NAME;
        self.drafts.open.push(Draft { name, channel, start: self.drafts.bytes.len(), is_for_standard_output });
    }

    #[inline(always)]
    pub fn add_to_draft(&mut self, item: &Text, separator: &Text) {
        if self.drafts.open.last().is_some_and(|draft| draft.is_for_standard_output) {
            return self.outputs.standard.gather(item, separator);
        }
        item.append_to(&mut self.drafts.bytes);
        separator.append_to(&mut self.drafts.bytes);
    }

    #[inline(always)]
    pub fn print_draft(&mut self) -> Result<(), Diagnostic> {
        let Some(draft) = self.drafts.open.pop() else { return Ok(()) };
        if !self.drafts.open.is_empty() {
            return self.print_inner_draft(&draft);
        }
        let mut statement = std::mem::take(&mut self.drafts.bytes);
        let committed = self.commit(&draft.name, draft.channel, &statement);
        if statement.capacity() <= KEPT_CAPACITY {
            statement.clear();
            self.drafts.bytes = statement;
        }
        committed
    }

    #[cold]
    fn print_inner_draft(&mut self, draft: &Draft) -> Result<(), Diagnostic> {
        let statement = self.drafts.bytes.split_off(draft.start);
        self.print_to(&draft.name, draft.channel, &statement)
    }

    /// Ends a draft one of whose items gave no value. The items before that one are printed, if there were any.
    #[cold]
    pub fn abort_draft(&mut self) -> Result<(), Diagnostic> {
        let length = self.drafts.bytes.len();
        if self.drafts.open.pop_if(|draft| draft.start == length).is_some() { Ok(()) } else { self.print_draft() }
    }

    /// As `print_to`, for a statement whose items and separators are still apart.
    pub fn print_pieces(&mut self, name: &Text, channel: Channel, pieces: &[Text]) -> Result<(), Diagnostic> {
        let backwards = pieces.iter().flat_map(|piece| piece.bytes().iter().rev().copied());
        if channel == Channel::Coprocess && self.reversal.is_mirror(name) {
            self.reversal.write_to_mirror(backwards);
            return Ok(());
        }
        let statement: Vec<u8> = if channel.is_file() && self.reversal.reverses_file(name) {
            backwards.collect()
        } else {
            pieces.iter().flat_map(Text::bytes).copied().collect()
        };
        self.print_to(name, channel, &statement)
    }
}
