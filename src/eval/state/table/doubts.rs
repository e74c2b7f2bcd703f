//! The warnings about a table, which the setting `strict` makes errors.

use std::collections::BTreeSet;

use crate::diagnostic::{Diagnostic, Position, shown};
use crate::eval::state::input::describe;
use crate::eval::state::{OrStop, Outcome, Runtime};
use crate::record::{Splitter, seems_separated};
use crate::stream::Channel;
use crate::value::{Text, has_doubtful_point};

/// The files of `getline` whose first line has been looked at.
pub type CheckedFiles = BTreeSet<Vec<u8>>;

impl Runtime {
    /// Every warning about a table that is read or written goes through here. As any other, it is given once.
    #[cold]
    pub fn warn_of_table(&mut self, warning: Diagnostic) -> Result<(), Diagnostic> {
        if self.mode.tables.input_settings.is_strict {
            return Err(warning.noting("the setting `strict` makes this an error"));
        }
        self.warnings.warn_once(warning, &self.streams)
    }

    /// As [`Self::warn_of_table`], and names the present record. An error is given that when it ends the input.
    #[cold]
    pub(super) fn warn_of_record(&mut self, warning: Diagnostic) -> Result<(), Diagnostic> {
        let is_error = self.mode.tables.input_settings.is_strict;
        self.warn_of_table(if is_error { warning } else { self.with_place_in_input(warning) })
    }

    /// For a named cell that is used as a number and is none.
    #[cold]
    pub fn warn_of_cell(&mut self, cell: &Text, number: usize, position: Position) -> Outcome<()> {
        let (text, name) = (shown(cell.bytes()), shown(self.column_name(number).unwrap_or_default()));
        let mut warning =
            Diagnostic::new(format!("\"{text}\" in column \"{name}\" is used as a number, but is not one"));
        // In `2,400.50` the comma groups the thousands.
        let has_comma = cell.bytes().iter().rfind(|it| b",.".contains(it)) == Some(&b',')
            && cell.bytes().iter().all(|it| b"0123456789+-., ".contains(it));
        if has_comma && self.mode.tables.input_settings.decimal.is_none() {
            warning = warning.noting("if that is a decimal comma, use -i 'csv decimal=,'");
        }
        self.warn_of_record(warning.at(position)).or_stop(self, None)
    }

    /// Whether a named cell that is used as a number must go through [`Self::check_point`].
    #[inline(always)]
    pub fn doubts_points(&self) -> bool {
        self.table.doubts_points
    }

    /// Where semicolons separate, commas are likely to be decimal points, and `1.200` to be over a thousand.
    #[inline(never)]
    pub fn check_point(&mut self, cell: &Text, number: usize) -> Outcome<()> {
        if !has_doubtful_point(cell.bytes()) {
            return Ok(());
        }
        let (cell, name) = (shown(cell.bytes()), shown(self.column_name(number).unwrap_or_default()));
        let warning =
            format!("\"{cell}\" in column \"{name}\" is read as a fraction, but its point may group thousands");
        let advice = "say which is the decimal point, with -i 'csv decimal=,' or -i 'csv decimal=.'";
        self.warn_of_record(Diagnostic::new(warning).noting(advice)).or_stop(self, None)?;
        self.table.doubts_points = false;
        Ok(())
    }

    /// Makes `$0` of what `getline` has read from a file or a command.
    #[inline(always)]
    pub fn set_line_from(&mut self, name: &Text, channel: Channel, line: Text) -> Outcome<()> {
        if self.table.finds_separator {
            return self.set_line_beside_table(name, channel, line);
        }
        self.set_line(line);
        Ok(())
    }

    /// The source has no header to show its separator. It is split as `split` would, which is at blanks before the
    /// first header and beside a table of one column.
    #[inline(never)]
    fn set_line_beside_table(&mut self, name: &Text, channel: Channel, line: Text) -> Outcome<()> {
        let is_split_at_blanks = matches!(self.settings.splitter(), Splitter::Blanks);
        let is_first = is_split_at_blanks && channel == Channel::File && !self.table.checked.contains(name.bytes());
        if is_first && self.table.checked.insert(name.bytes().to_vec()) && seems_separated(&line) {
            let warning = format!("{} seems to be CSV, but getline splits it at blanks", describe(Some(name)));
            let advice = "name the separator, as with --csv, or make the file an operand, which has a header";
            self.warn_of_table(Diagnostic::new(warning).noting(advice)).or_stop(self, None)?;
        }
        if !is_split_at_blanks || !self.record.splitter().has_quotes() {
            self.set_line(line);
            return Ok(());
        }
        let of_table = self.record.splitter().clone();
        self.record.change_format(Splitter::Blanks);
        self.set_line(line);
        self.record.change_format(of_table);
        Ok(())
    }
}
