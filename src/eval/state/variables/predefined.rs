//! The table of the predefined variables.

use std::rc::Rc;

use super::binding::{ArraySlot, Binding, Special};
use super::specials::Specials;
use crate::dialect::{Dialect, Origin};
use crate::identifier::Identifier;
use crate::resolve::Shape;
use crate::value::{NumberFormat, Slot};

pub struct PredefinedVariable {
    name: &'static str,
    pub origin: Origin,
    storage: Storage,
    special: Option<Special>,
}

enum Storage {
    /// Awk itself reads or writes this slot.
    Scalar(fn(&Specials) -> &Rc<Slot>),
    Array(fn(&Specials) -> &Rc<ArraySlot>),
    Text(&'static str),
    Zero,
}

const fn predefined(
    name: &'static str,
    origin: Origin,
    storage: Storage,
    special: Option<Special>,
) -> PredefinedVariable {
    PredefinedVariable { name, origin, storage, special }
}

static PREDEFINED: &[PredefinedVariable] = &{
    use Origin::{Gnu, Posix};
    use Storage::{Array, Scalar, Text, Zero};
    [
        predefined("ARGC", Posix, Scalar(|it| &it.argument_count), None),
        predefined("ARGIND", Gnu, Scalar(|it| &it.argument_index), None),
        predefined("ARGV", Posix, Array(|it| &it.arguments), None),
        predefined("BINMODE", Gnu, Zero, None),
        predefined("CONVFMT", Posix, Text(NumberFormat::DEFAULT), Some(Special::ConversionFormat)),
        predefined("ENVIRON", Posix, Array(|it| &it.environment), None),
        predefined("ERRNO", Gnu, Scalar(|it| &it.error), None),
        predefined("FIELDWIDTHS", Gnu, Text(""), Some(Special::FieldWidths)),
        predefined("FILENAME", Posix, Scalar(|it| &it.file_name), None),
        predefined("FNR", Posix, Scalar(|it| &it.file_record_number), None),
        predefined("FPAT", Gnu, Scalar(|it| &it.field_pattern), Some(Special::FieldPattern)),
        predefined("FS", Posix, Scalar(|it| &it.field_separator), Some(Special::FieldSeparator)),
        predefined("IGNORECASE", Gnu, Zero, Some(Special::IgnoreCase)),
        predefined("LINT", Gnu, Scalar(|it| &it.lint), Some(Special::Lint)),
        predefined("NF", Posix, Zero, Some(Special::FieldCount)),
        predefined("NR", Posix, Scalar(|it| &it.record_number), None),
        predefined("OFMT", Posix, Text(NumberFormat::DEFAULT), Some(Special::OutputFormat)),
        predefined("OFS", Posix, Text(" "), Some(Special::OutputFieldSeparator)),
        predefined("ORS", Posix, Text("\n"), Some(Special::OutputRecordSeparator)),
        predefined("PROCINFO", Gnu, Array(|it| &it.process), None),
        predefined("RLENGTH", Posix, Scalar(|it| &it.match_length), None),
        predefined("RS", Posix, Scalar(|it| &it.record_separator), Some(Special::RecordSeparator)),
        predefined("RSTART", Posix, Scalar(|it| &it.match_start), None),
        predefined("RT", Gnu, Scalar(|it| &it.record_terminator), None),
        predefined("SUBSEP", Posix, Scalar(|it| &it.subscript_separator), None),
        predefined("TEXTDOMAIN", Gnu, Scalar(|it| &it.text_domain), None),
    ]
};

/// The variable of that name in any dialect.
pub fn find_predefined(name: &str) -> Option<&'static PredefinedVariable> {
    // Every variable is looked up, and few start with a capital as all these do.
    name.bytes().next().filter(u8::is_ascii_uppercase)?;
    PREDEFINED.iter().find(|variable| variable.name == name)
}

impl PredefinedVariable {
    pub fn shape(&self) -> Shape {
        if matches!(self.storage, Storage::Array(_)) { Shape::Array } else { Shape::Scalar }
    }

    fn bind(&'static self, specials: &Specials) -> Binding {
        let mut binding =
            Binding { special: self.special, ..Binding::new(Identifier::of_static(&self.name), self.shape()) };
        match self.storage {
            Storage::Scalar(slot) => binding.scalar = slot(specials).clone(),
            Storage::Array(slot) => binding.array = slot(specials).clone(),
            Storage::Text(text) => binding.scalar.set(text),
            Storage::Zero => binding.scalar.set(0.0),
        }
        binding
    }
}

/// The variables that `dialect` has.
pub fn names(dialect: Dialect) -> impl Iterator<Item = &'static str> {
    PREDEFINED.iter().filter(move |variable| dialect.offers(variable.origin)).map(|variable| variable.name)
}

pub fn binding(name: &str, specials: &Specials, dialect: Dialect) -> Option<Binding> {
    find_predefined(name).filter(|variable| dialect.offers(variable.origin)).map(|variable| variable.bind(specials))
}
