//! What comes before a `print` whose output may have a header: finding the column of each item, so that the header can
//! be written or the row checked against it.

use std::cell::RefCell;
use std::rc::Rc;

use super::{Block, Statement};
use crate::eval::state::{CheckedRow, ColumnUse, Outcome, PlannedPrint, RowPart, Runtime};
use crate::eval::tree::expression::Node;
use crate::eval::tree::expression::column::Column;
use crate::eval::tree::expression::field::Field;
use crate::stream::Channel;
use crate::value::{Slot, Text};

/// How to find what an item adds to the row. The nodes here have no effects, as `print` evaluates them again.
pub enum ItemSource {
    Record,
    Column(Box<Column>),
    Field(Box<Field>),
    /// Without `-o`, text may hold separators. It is evaluated here, and `print` reads it from the slot.
    Text(Node, Rc<Slot>),
    /// One cell that is no field.
    Other,
}

/// The operands of a concatenation or of `printf`. They are the cells of a row if the table has this separator.
pub struct Joined {
    pub separator: Joint,
    pub items: Box<[ItemSource]>,
}

/// What stands between the operands.
pub enum Joint {
    /// There is only one operand.
    Absent,
    Constant(Text),
    /// Such as `OFS`.
    Variable(Node),
}

impl Joint {
    fn separates_cells(&self, runtime: &mut Runtime) -> Outcome<bool> {
        Ok(match self {
            Self::Absent => true,
            Self::Constant(text) => runtime.separates_cells(text.bytes()),
            Self::Variable(node) => {
                let text = node.text(runtime)?;
                runtime.separates_cells(text.bytes())
            }
        })
    }
}

pub struct Headed {
    /// `printf` has none.
    pub items: Box<[ItemSource]>,
    pub joined: Option<Joined>,
    /// The name of the output, and the slot from which `print` reads it.
    pub destination: Option<(Node, Rc<Slot>, Channel)>,
    /// The statement prints to standard output, and which field each item is does not depend on any value.
    pub is_constant: bool,
    pub print: PlannedPrint,
}

impl Headed {
    pub fn before(self, print: Statement) -> Statement {
        let (print, checked, parts) = (Block(vec![print]), RefCell::<CheckedRow>::default(), RefCell::default());
        Statement::other(move |runtime| {
            if !(self.is_constant && runtime.repeats_row(&checked.borrow())) {
                self.run(&parts, &checked, runtime)?;
            }
            print.run(runtime)
        })
    }

    #[inline(never)]
    fn run(&self, parts: &RefCell<Vec<RowPart>>, checked: &RefCell<CheckedRow>, runtime: &mut Runtime) -> Outcome<()> {
        let stream = match &self.destination {
            Some((name, _, channel)) => Some((name.text(runtime)?, *channel)),
            None => None,
        };
        // The first item may run this very statement, so nothing is borrowed or stored until it is done.
        let mut found = parts.take();
        found.clear();
        let joined = match &self.joined {
            Some(joined) if joined.separator.separates_cells(runtime)? => Some(joined),
            _ => None,
        };
        found.extend(joined.map(|_| RowPart::OwnSeparator));
        for item in joined.map_or(&self.items, |joined| &joined.items) {
            found.push(self.part_for(item, runtime)?);
        }
        if let (Some((_, slot, _)), Some((name, _))) = (&self.destination, &stream) {
            slot.set(name.clone());
        }
        if !found.is_empty() {
            runtime.head_row(&found, stream.as_ref(), &mut checked.borrow_mut(), &self.print)?;
        }
        parts.replace(found);
        Ok(())
    }

    #[inline]
    fn part_for(&self, item: &ItemSource, runtime: &mut Runtime) -> Outcome<RowPart> {
        Ok(match item {
            ItemSource::Record => {
                runtime.complete_record();
                RowPart::Record(runtime.field_count() as usize)
            }
            ItemSource::Column(column) => RowPart::Column(column.look_up(ColumnUse::Read, runtime)?),
            ItemSource::Field(field) => {
                let number = field.number(runtime)?;
                runtime.column_of_field(number).map_or(RowPart::Other(1), RowPart::Column)
            }
            ItemSource::Text(node, slot) => {
                let value = node.value(runtime)?;
                let count = value.as_text().map_or(1, |text| self.count_cells(text, runtime));
                slot.set(value);
                RowPart::Other(count)
            }
            ItemSource::Other => RowPart::Other(1),
        })
    }

    fn count_cells(&self, text: &Text, runtime: &mut Runtime) -> usize {
        match self.items.len() {
            // An empty line is no row, and several lines are not checked.
            1 if memchr::memchr(b'\n', text.bytes()).is_some() => 0,
            1 => runtime.count_fields_in(text),
            _ if runtime.splits_at_ofs() => runtime.count_fields_in(text).max(1),
            _ => 1,
        }
    }
}
