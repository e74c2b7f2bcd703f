//! The targets that `tests/fuzz/run` fuzzes. They are here because they need the library's private items.

use std::cell::Cell;
use std::io::{self, Read};
use std::rc::Rc;

use crate::diagnostic::{Diagnostic, Position, Sources};
use crate::dialect::Dialect;
use crate::eval::{Interpreter, Language, Mode, TableMode, Tracer, Unit, Watch, find_builtin};
use crate::record::{CsvSyntax, HeaderDetector, Quotes, Reader, Record, RecordSeparator, Splitter, Style as RowStyle};
use crate::regex::{Regex, Syntax};
use crate::syntax::ast::Program;
use crate::sys::stack;
use crate::text::Encoding;
use crate::value::{Format, NumberFormat, Style, Text, Value};
use crate::{resolve, syntax, tools};

pub type Target = (&'static str, fn(&[u8]));

pub const TARGETS: [Target; 6] = [
    ("program", program),
    ("regex", regex),
    ("format", format),
    ("reader", reader),
    ("header", header),
    ("evaluator", evaluator),
];

/// The length of the input chooses the settings, so that a plain awk program is a good seed.
fn settings(data: &[u8]) -> Syntax {
    let dialect = [Dialect::OPENBSD, Dialect::GAWK, Dialect::OPENBSD, Dialect::GAWK, Dialect::POSIX][data.len() % 5];
    Syntax {
        encoding: [Encoding::Bytes, Encoding::Utf8][data.len() % 2],
        dialect,
        ignores_case: data.len().is_multiple_of(7),
    }
}

/// The first line, and the rest.
fn halves(data: &[u8]) -> (&[u8], &[u8]) {
    data.iter().position(|&byte| byte == b'\n').map_or((data, data), |end| (&data[..end], &data[end + 1..]))
}

fn parsed(text: &[u8], dialect: Dialect) -> Option<(Sources, Program)> {
    let mut sources = Sources::default();
    sources.add("fuzz".into(), text);
    let parsed = syntax::parse(text, dialect, &|name| find_builtin(name)?.spelling(dialect));
    let program = parsed.map_err(|error| error.render(&sources)).ok()?;
    Some((sources, program))
}

/// Whatever parses prints as a program that prints the same, and so does its listing.
fn program(data: &[u8]) {
    let dialect = settings(data).dialect;
    let Some((_, program)) = parsed(data, dialect) else { return };
    let printed = syntax::print(&program);
    let original = syntax::Original::new(&program, data, &[0], dialect).expect("it has been cut into tokens before");
    for text in [&printed, &syntax::print_like(&program, original)] {
        let again = parsed(text, dialect).map(|(_, program)| syntax::print(&program));
        assert!(again.as_ref() == Some(&printed) || program.depth > 100, "{}", text.escape_ascii());
    }
}

fn regex(data: &[u8]) {
    let (pattern, subject) = halves(data);
    let syntax = settings(data);
    // Every pattern is also read in the dialect that has all the operators.
    for dialect in [syntax.dialect, Dialect::GAWK_5_4] {
        if let Ok(regex) = Regex::new(pattern, Syntax { dialect, ..syntax }) {
            regex.assert_agreement(subject);
        }
    }
}

fn format(data: &[u8]) {
    let ((format, arguments), Syntax { encoding, dialect, .. }) = (halves(data), settings(data));
    // A width of millions is legal, but only slow.
    if data.windows(6).any(|window| window.iter().all(u8::is_ascii_digit))
        && format.contains(&b'%')
        && !data.len().is_multiple_of(3)
    {
        return;
    }
    let value = |word: &[u8]| match Text::new(word).into_input() {
        text if word.len().is_multiple_of(2) => Value::from(text.to_number()),
        text => text.into(),
    };
    let arguments: Vec<Value> = arguments.split(|&byte| byte == b' ').map(value).collect();
    let conversion = &NumberFormat::new(&Text::new(format), dialect);
    let _ = Format::new(&Text::new(format), dialect).write(&arguments, Style { encoding, conversion }, &mut Vec::new());
}

struct Trickle(io::Cursor<Vec<u8>>, usize);

impl Read for Trickle {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let step = self.1.min(buffer.len());
        self.0.read(&mut buffer[..step])
    }
}

/// Records and fields do not depend on the size of the reads.
fn reader(data: &[u8]) {
    let ((pattern, input), syntax) = (halves(data), settings(data));
    let (separator, splitter) = match pattern {
        [] => (RecordSeparator::Csv(CsvSyntax::STANDARD), Splitter::Csv(b',', Quotes::Standard)),
        [b' '] => (RecordSeparator::Paragraph, Splitter::Blanks),
        [b'.'] => (RecordSeparator::WholeParagraph, Splitter::Characters(syntax.encoding)),
        [byte] => (RecordSeparator::Byte(b'\n'), Splitter::Byte(*byte)),
        _ => match Regex::new(&pattern[..pattern.len().min(12)], syntax).map(Rc::new) {
            Ok(regex) if input.len() % 3 == 0 => (RecordSeparator::Byte(b'\n'), Splitter::from_regex(regex)),
            Ok(regex) => (RecordSeparator::Regex(regex), Splitter::Blanks),
            Err(_) => return,
        },
    };
    let read = |step| {
        let (mut reader, mut record) = (Reader::new(Trickle(io::Cursor::new(input.to_vec()), step)), Record::default());
        let mut fields = Vec::new();
        record.set_splitter(splitter.clone());
        while let Some(line) = reader.next_in_buffer(&separator).or_else(|| Some(reader.next(&separator).unwrap()?.0)) {
            record.set_line(line);
            let numbers = [2].into_iter().chain(1..=record.field_count());
            fields.extend(numbers.map(|number| record.field(number).into_text(&NumberFormat::default())));
        }
        fields
    };
    assert!(read(1 + input.len() % 4) == read(usize::MAX));
}

/// The header does not depend on the size of the reads, and the rows are what the file has after its opening.
fn header(data: &[u8]) {
    let (names, input) = halves(data);
    let wanted: &Vec<_> = &names.split(|&byte| byte == b' ').filter(|name| !name.is_empty()).map(Vec::from).collect();
    let (kind, choice) = (data.len() % 4, data.len() / 4);
    let quotes = [Quotes::Padded, Quotes::Padded, Quotes::Padded, Quotes::Escaped(b'\\'), Quotes::Text][choice % 5];
    let settings = CsvSyntax { quotes, comment: (choice % 3 == 0).then_some(b"##"), ..CsvSyntax::STANDARD };
    let syntax = if kind < 2 { CsvSyntax { quotes: Quotes::Padded, ..CsvSyntax::STANDARD } } else { settings };
    let format_of = |syntax: CsvSyntax| (RecordSeparator::Csv(syntax), Splitter::Csv(syntax.separator, syntax.quotes));
    let usual = match kind {
        0 => (RecordSeparator::Byte(b'\n'), Splitter::Blanks),
        1 => (RecordSeparator::Paragraph, Splitter::Byte(b':')),
        _ => format_of(syntax),
    };
    let detector = HeaderDetector {
        wanted,
        outstanding: &wanted[(choice % 2).min(wanted.len())..],
        may_lack_names: choice.is_multiple_of(3),
        records: &usual.0,
        fields: &usual.1,
        syntax,
        finds_separator: kind != 1,
        line: (choice % 7 == 0).then_some(2),
        is_awaited: choice % 11 == 0,
        keeps_opening: true,
    };
    let read = |step| {
        let mut reader = Reader::new(Trickle(io::Cursor::new(input.to_vec()), step));
        reader.assume_all_at_hand();
        let header = detector.read_header(&mut reader).unwrap()?;
        let doubts = reader.take_warnings();
        let (records, fields) =
            header.separator.map_or_else(|| usual.clone(), |byte| format_of(syntax.with_separator(byte)));
        let next = || reader.next_row_in_buffer(&records).or_else(|| Some(reader.next_row(&records).unwrap()?.0));
        let rows: Vec<Text> = std::iter::from_fn(next).collect();
        let mut cells = Vec::new();
        for row in &rows {
            let mut spans = Vec::new();
            fields.split_whole(row, false, &mut spans);
            cells.extend(spans.into_iter().map(|span| fields.cell(row, span)));
        }
        Some((header, rows, doubts, cells))
    };
    let found = read(usize::MAX);
    assert!(found == read(1 + input.len() % 4));
    let Some((header, rows, ..)) = found else { return };
    // Decoding replaces what is not UTF-16.
    if input[0] < 0xfe {
        assert!(input.strip_prefix("\u{feff}".as_bytes()).unwrap_or(input).starts_with(&header.opening));
        assert!(header.opening.len() + rows.iter().map(Text::len).sum::<usize>() <= input.len());
    }
    for name in wanted {
        let column = header.names.find(name, "the input");
        assert!(column.is_err() || header.names.holds(name));
        assert!(column.ok().is_none_or(|number| (1..=header.names.in_order().len()).contains(&number)));
    }
}

/// A tracer that ends a program after a given number of statements.
struct Budget(Cell<u32>);

impl Tracer for Budget {
    fn enter(&self, _: Position) {
        self.0.update(|left| left.saturating_sub(1));
    }

    fn leave(&self) {}

    fn attend_to_signals(&self) -> Result<(), Diagnostic> {
        if self.0.get() == 0 { Err(Diagnostic::new("over budget")) } else { Ok(()) }
    }
}

/// Lints a program, and runs it under `-safe` on a small file.
fn evaluator(data: &[u8]) {
    let dialect = settings(data).dialect;
    let Some((sources, program)) = &parsed(data, dialect) else { return };
    let mode = Mode {
        dialect,
        is_safe: true,
        is_sandboxed: false,
        has_only_files: false,
        csv: data.len().is_multiple_of(11).then_some(b','),
        tables: TableMode {
            has_header: data.contains(&b'@'),
            output: data.len().is_multiple_of(3).then_some(RowStyle::CSV),
            ..TableMode::default()
        },
        is_interactive: false,
        order: None,
        has_big_numbers: false,
        is_plain: false,
    };
    let Ok(symbols) = &resolve::resolve(program, &Language::of(program, mode)) else { return };
    let arguments = &[b"awk".to_vec(), concat!(env!("CARGO_MANIFEST_DIR"), "/testdata/birds.csv").into()];
    let unit = Unit { sources, program, symbols, mode, arguments, assignments: &[] };
    let run = || {
        tools::lint::check(unit, tools::lint::Scope::All, true)
            .iter()
            .for_each(|finding| drop(finding.diagnostic.render(sources)));
        // The budget changes which nodes are built, so a program that cannot loop runs without one.
        let may_loop = program.functions().next().is_some()
            || [&b"for"[..], b"while", b"ARG"].iter().any(|word| memchr::memmem::find(data, word).is_some());
        let is_watched = data.len().is_multiple_of(5);
        let checks = is_watched.then(|| tools::lint::run_time::checks(unit, tools::lint::Scope::All, false));
        let tracer = may_loop.then(|| Rc::new(Budget(150.into())) as _);
        let mut interpreter = Interpreter::new(unit, tracer, Watch { checks, stores: None })?;
        let outcome = interpreter.run(None);
        interpreter.close(true);
        outcome
    };
    let _ = stack::with_stack(unit.stack_size(), run).unwrap().map_err(|error| error.render(sources));
}

#[test]
fn every_target_holds_for_a_sample() {
    for (_, target) in TARGETS {
        target(b"/[a-z]+/ { n[$1] += sprintf(\"%d\", NF) }\nEND { for (k in n) m++ }");
    }
}
