//! Assignments that do more than store: to fields, to special variables, and from the command line.

use super::binding::{Binding, Special};
use super::holding::Holding;
use crate::diagnostic::{Diagnostic, Position, shown};
use crate::eval::state::{LintLevel, OrStop, Outcome, Runtime, as_assignment};
use crate::record::{FIELD_LIMIT, Splitter};
use crate::resolve::Shape;
use crate::text::{Encoding, escape};
use crate::value::{NumberFormat, Object, Text, Value, has_decimal_comma};

fn too_many_fields() -> Diagnostic {
    Diagnostic::new(format!("a record can be given at most {FIELD_LIMIT} fields"))
}

impl Runtime {
    pub fn set_field(&mut self, number: usize, value: Value, position: Position) -> Outcome<()> {
        match number {
            0 if self.mode.tables.has_header => self.assign_row(value),
            0 => self.record.assign_line(value, &self.settings.conversion),
            1..=FIELD_LIMIT => self.record.set_field(number, value, &self.settings.output_field_separator),
            _ => return Err(self.fail_with(too_many_fields().at(position))),
        }
        Ok(())
    }

    /// Makes the field exist, without assigning to it.
    #[inline(never)]
    pub fn create_field(&mut self, number: usize, position: Position) -> Outcome<()> {
        if self.record.has_field(number) {
            return Ok(());
        }
        if number > FIELD_LIMIT {
            return Err(self.fail_with(too_many_fields().at(position)));
        }
        self.record.extend_to(number);
        Ok(())
    }

    /// Reads any variable, with the checks that a plain scalar does not need.
    pub fn read_variable(&mut self, binding: &Binding, position: Option<Position>) -> Outcome<Value> {
        binding.check_scalar("read value of", position).or_stop(self, None)?;
        if binding.special == Some(Special::FieldCount) {
            return Ok(self.field_count().into());
        }
        let value = binding.scalar.get();
        if value.is_unset() {
            self.note_scalar_use(binding);
            return Ok(Value::UNASSIGNED);
        }
        Ok(value)
    }

    /// Reads a variable through `SYMTAB`, or to pass it. To gawk that does not make a scalar of it.
    pub fn read_unsettled(&mut self, binding: &Binding, position: Option<Position>) -> Outcome<Value> {
        if self.mode.dialect.settles_kind_on_use() && binding.scalar.is_unset() && binding.array.len().is_none() {
            return Ok(Value::UNASSIGNED);
        }
        self.read_variable(binding, position)
    }

    /// Notes that a variable with no value is used as a scalar.
    fn note_scalar_use(&self, binding: &Binding) {
        if self.mode.dialect.settles_kind_on_use() {
            binding.settle_as_scalar();
        } else {
            binding.scalar.set(Value::UNASSIGNED);
        }
    }

    /// Assigns to any variable, with the checks and effects that a plain scalar does not need.
    pub fn set_variable(&mut self, binding: &Binding, value: Value, position: Option<Position>) -> Outcome<()> {
        binding.check_scalar("assign to", position).or_stop(self, None)?;
        if binding.scalar.is_unset() {
            self.note_scalar_use(binding);
        }
        // A variable that becomes a scalar no longer shares the array that its promise may yet create.
        binding.array.replace(Holding::Nothing);
        binding.scalar.set(if value.is_unset() { Value::UNASSIGNED } else { value.clone() });
        match binding.special {
            Some(special) => self.apply_special(binding, special, value, position),
            None => Ok(()),
        }
    }

    /// Does an assignment among the operands. POSIX gives it a period, but under `-N` alone it is input like any other,
    /// as in gawk. It is never read as a cell with a decimal comma, where a period may group thousands.
    pub fn assign_from_operand(&mut self, assignment: &[u8]) -> Outcome<()> {
        if self.mode.dialect.uses_decimal_point_of_locale() || has_decimal_comma() {
            return self.assign_from_command_line(assignment, Value::of_assignment);
        }
        self.assign_from_command_line(assignment, |text| text.into_input().into())
    }

    /// Does `name=value`, where the value has the escapes of a string constant, or is `@/re/`.
    fn assign_from_command_line(&mut self, assignment: &[u8], value_of: fn(Text) -> Value) -> Outcome<()> {
        let Some((name, value)) = as_assignment(assignment) else { return Ok(()) };
        let value = match value {
            [b'@', b'/', pattern @ .., b'/'] if self.mode.dialect.assigns_typed_regex() => {
                let pattern = Text::new(pattern);
                self.regex(pattern.clone()).or_stop(self, None)?;
                Object::Regex(pattern).into()
            }
            _ => value_of(Text::new(&escape::unescape(value, self.mode.dialect))),
        };
        let binding = self.globals.declare(name, Shape::Scalar);
        self.set_variable(&binding, value, None)
    }

    /// Does a `-v` assignment. OpenBSD's awk does it before it knows that the name is that of an
    /// array or a function, which then takes over.
    pub fn assign_before_start(&mut self, assignment: &[u8]) -> Outcome<()> {
        let Some((name, _)) = as_assignment(assignment) else { return Ok(()) };
        let binding = self.globals.declare(name, Shape::Scalar);
        if binding.is_function || binding.array.len().is_some() {
            return Ok(());
        }
        self.assign_from_command_line(assignment, Value::of_assignment)
    }

    /// Applies the side effect of the value that has just been stored in a special variable.
    fn apply_special(
        &mut self,
        binding: &Binding,
        special: Special,
        value: Value,
        position: Option<Position>,
    ) -> Outcome<()> {
        let dialect = self.mode.dialect;
        let text = self.to_text(value.clone());
        match special {
            Special::FieldCount => self.set_field_count(value.to_number()).or_stop(self, position)?,
            Special::OutputFieldSeparator => {
                self.settings.output_field_separator = text;
                if !self.mode.tables.has_header && self.mode.tables.output.is_none() {
                    self.record.obey_separator();
                }
                // Under a kept header alone, a program that sets `OFS` does its own joining and quoting.
                if self.mode.tables.keeps_header && self.mode.tables.output.is_none() && self.editing.is_none() {
                    self.record.keep_quotes(false);
                }
            }
            Special::OutputRecordSeparator => {
                self.settings.output_record_separator = text;
                self.output.is_line_end_chosen = true;
            }
            Special::ConversionFormat => self.settings.conversion = NumberFormat::new(&text, dialect),
            Special::OutputFormat => self.settings.output_format = NumberFormat::new(&text, dialect),
            Special::Observed => {
                if let Some(observer) = self.globals.observer_of(binding) {
                    observer(value, position, self)?;
                }
            }
            Special::Lint => {
                let level = match text.bytes() {
                    b"fatal" => LintLevel::Fatal,
                    _ if value.is_true() => LintLevel::Warn,
                    _ => LintLevel::Off,
                };
                self.warnings.set_lint_level(level, &self.streams).or_stop(self, None)?;
            }
            Special::FieldSeparator | Special::RecordSeparator | Special::FieldWidths | Special::FieldPattern
                if self.mode.csv.is_some() =>
            {
                self.warn(position, "--csv decides how input is split, so this separator is ignored")?;
            }
            Special::FieldSeparator => {
                self.settings.other_splitter = None;
                self.renew_separators().or_stop(self, position)?;
            }
            Special::FieldWidths => {
                self.settings.other_splitter = Some(field_widths(&text).or_stop(self, position)?);
                self.renew_separators().or_stop(self, position)?;
            }
            Special::FieldPattern => self.split_by_content().or_stop(self, position)?,
            Special::RecordSeparator => self.renew_separators().or_stop(self, position)?,
            // A separator that was detected in a header is no regular expression, and `IGNORECASE` does not affect it.
            Special::IgnoreCase if self.table.finds_separator => self.regexes.set_ignores_case(value.is_true()),
            Special::IgnoreCase => {
                self.regexes.set_ignores_case(value.is_true());
                if self.settings.splitting_variable() == "FPAT" {
                    self.split_by_content().or_stop(self, position)?;
                }
                self.renew_separators().or_stop(self, position)?;
            }
        }
        Ok(())
    }

    fn set_field_count(&mut self, count: f64) -> Result<(), Diagnostic> {
        if count <= -1.0 {
            return Err(Diagnostic::new("NF cannot be set to a negative value"));
        }
        if count as usize > FIELD_LIMIT {
            return Err(too_many_fields());
        }
        self.record.set_field_count(count, &self.settings.output_field_separator);
        Ok(())
    }

    fn split_by_content(&mut self) -> Result<(), Diagnostic> {
        let regex = self.regex(self.to_text(self.specials.field_pattern.get()))?;
        self.settings.other_splitter = Some(Splitter::Content(regex, Encoding::of_locale()));
        self.renew_separators()
    }

    /// The text of a separator. One character stands for itself, unless it is written as `@/./`.
    fn separator_text(&self, separator: Value) -> Text {
        let is_regex = separator.is_regex();
        let text = self.to_text(separator);
        if is_regex && text.bytes() == b"." { Text::new(b"(.)") } else { text }
    }

    fn renew_separators(&mut self) -> Result<(), Diagnostic> {
        if self.mode.csv.is_some() {
            return Ok(());
        }
        let field = self.separator_text(self.specials.field_separator.get());
        let record = self.separator_text(self.specials.record_separator.get());
        let warn = |warning| self.warnings.warn_of_regex(warning, &self.streams);
        self.settings.set_separators(field, record, self.mode, &mut self.regexes, warn)?;
        if std::mem::take(&mut self.table.finds_separator) {
            self.record.change_format(self.settings.record_splitter());
        } else {
            self.record.set_splitter(self.settings.record_splitter());
        }
        if self.mode.dialect.has_gawk_extensions() {
            self.specials.process.with(|array| array.set("FS", self.settings.splitting_variable()));
        }
        Ok(())
    }
}

fn field_widths(text: &Text) -> Result<Splitter, Diagnostic> {
    let refusal = || Diagnostic::new(format!("FIELDWIDTHS must be positive numbers, not \"{}\"", shown(text.bytes())));
    Splitter::from_widths(text.bytes(), Encoding::of_locale()).ok_or_else(refusal)
}
