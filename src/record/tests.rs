//! The reader and the splitter against plain loops, with reads down to one byte.

use std::io::{self, Read};
use std::rc::Rc;

use super::{
    CsvSyntax, HeaderDetector, Quotes, Reader, Record, RecordPrefilter, RecordSeparator, Requirement, Row, Splitter,
    Style,
};
use crate::dialect::Dialect;
use crate::regex::{Regex, Syntax};
use crate::testing::Random;
use crate::text::Encoding;
use crate::value::{NumberFormat, Text, Value};

/// Gives at most `step` bytes to each read.
struct Trickle(io::Cursor<Vec<u8>>, usize);

impl Read for Trickle {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let step = self.1.min(buffer.len());
        self.0.read(&mut buffer[..step])
    }
}

fn regex(pattern: &str) -> Rc<Regex> {
    let syntax = Syntax { encoding: Encoding::Utf8, dialect: Dialect::OPENBSD, ignores_case: false };
    Rc::new(Regex::new(pattern.as_bytes(), syntax).unwrap())
}

/// Checks both paths at several read sizes. The records are kept as views until the end.
fn assert_records(input: &[u8], separator: &RecordSeparator, expected: &[Vec<u8>]) {
    for (step, is_fast) in [(1, false), (1, true), (2, false), (7, true), (usize::MAX, true), (usize::MAX, false)] {
        let mut reader = Reader::new(Trickle(io::Cursor::new(input.to_vec()), step));
        let next = || {
            let quick = is_fast.then(|| reader.next_in_buffer(separator)).flatten();
            quick.or_else(|| Some(reader.next(separator).unwrap()?.0))
        };
        let records: Vec<Text> = std::iter::from_fn(next).collect();
        assert!(records.iter().map(Text::bytes).eq(expected), "{} in reads of {step}", input.escape_ascii());
    }
}

fn pieces(input: &[u8], is_separator: impl FnMut(&u8) -> bool) -> Vec<Vec<u8>> {
    input.split(is_separator).map(<[u8]>::to_vec).collect()
}

fn pieces_between(input: &[u8], regex: &Regex) -> Vec<Vec<u8>> {
    let (mut pieces, mut start) = (Vec::new(), 0);
    while let Some(found) = regex.find_separator(input, start) {
        pieces.push(input[start..found.start].to_vec());
        start = found.end;
    }
    pieces.push(input[start..].to_vec());
    pieces
}

fn without_empty_last(mut pieces: Vec<Vec<u8>>) -> Vec<Vec<u8>> {
    pieces.pop_if(|last| last.is_empty());
    pieces
}

#[test]
fn records_do_not_depend_on_where_reads_end() {
    let mut random = Random::new(10);
    for round in 0..200 {
        let long = vec![b'x'; if round % 50 == 0 { 3_000 } else { 30 }];
        let input = random.joined(40, &[b"a", b"\n", b"\n", b"\r", b"-", "é".as_bytes(), &long]);
        assert_records(&input, &RecordSeparator::Byte(b'\n'), &without_empty_last(pieces(&input, |&it| it == b'\n')));
        let mut paragraphs = pieces_between(&input, &regex("^\n+|\n\n+|\n$"));
        paragraphs.retain(|paragraph| !paragraph.is_empty());
        assert_records(&input, &RecordSeparator::Paragraph, &paragraphs);
        assert_records(&input, &RecordSeparator::WholeParagraph, &paragraphs);
        let regex =
            regex(random.pick(&["\r?\n", "-+", "é", "^a|-$", "a[^-]*-|\n", "-*", "\r\n", "\n\n", "-a", "a-\n", "aa"]));
        let expected = without_empty_last(pieces_between(&input, &regex));
        assert_records(&input, &RecordSeparator::Regex(regex), &expected);
    }
}

#[test]
fn skipping_counts_every_record_and_leaves_the_last() {
    let input = Random::new(11).text(300_000, b"abcdefghij\n");
    let lines = without_empty_last(pieces(&input, |&byte| byte == b'\n'));
    let (mut reader, separator) = (Reader::new(io::Cursor::new(input)), RecordSeparator::Byte(b'\n'));
    let nothing = Requirement::Any(Vec::new());
    let (mut count, mut last, mut prefilter) = (0, Text::EMPTY, RecordPrefilter::new(&nothing, false));
    while let Some((record, _)) = reader.next(&separator).unwrap() {
        (count, last) = (count + 1 + reader.skip_unmatched(&separator, &mut prefilter), record);
    }
    assert_eq!((count, last.bytes()), (lines.len(), &lines[lines.len() - 1][..]));
}

/// One byte at a time, by the rule at the top of `csv.rs`.
fn csv_records(input: &[u8]) -> Vec<Vec<u8>> {
    #[derive(Clone, Copy, PartialEq)]
    enum State {
        FieldStart,
        Plain,
        Quoted,
        JustClosed,
    }
    let mut state = State::FieldStart;
    without_empty_last(pieces(input, |&byte| {
        state = match (state, byte) {
            (State::Quoted, b'"') => State::JustClosed,
            (State::Quoted, _) | (State::FieldStart | State::JustClosed, b'"') => State::Quoted,
            (_, b',' | b'\n') => State::FieldStart,
            _ => State::Plain,
        };
        byte == b'\n' && state == State::FieldStart
    }))
}

#[test]
fn a_csv_quote_opens_only_at_the_start_of_a_field_wherever_windows_end() {
    let mut random = Random::new(14);
    for round in 0..3_000 {
        let mut input =
            random.text(200, if round % 2 == 0 { b"a\"\",\n" } else { b"aaaaaaaaaaaaaaa\"\"\"\"\"\"\"\",,,,,,,\n" });
        input.push(b'\n');
        assert_records(&input, &RecordSeparator::Csv(CsvSyntax::STANDARD), &csv_records(&input));
    }
}

#[test]
fn under_any_rule_for_quotes_the_fast_paths_agree_with_the_plain_ones() {
    let mut random = Random::new(27);
    let pieces: [&[u8]; 11] =
        [b"a", b"\"", b"\"", b" ", b",", b"\t", b"\n", b"\n", b"\\", b"#", b"a field that is long enough"];
    for _ in 0..6_000 {
        let quotes =
            random.pick(&[Quotes::Standard, Quotes::Padded, Quotes::Padded, Quotes::Escaped(b'\\'), Quotes::Text]);
        let comment = random.pick(&[None, None, Some(&b"#"[..]), Some(b"##")]);
        let syntax = CsvSyntax { quotes, comment, ..CsvSyntax::STANDARD }.with_separator(random.pick(b",\t"));
        let (input, separator) = (random.joined(40, &pieces), RecordSeparator::Csv(syntax));
        let mut reader = Reader::new(io::Cursor::new(input.clone()));
        let mut records = Vec::new();
        while let Some((record, _)) = reader.next(&separator).unwrap() {
            let (mut fast, mut plain) = (Vec::new(), Vec::new());
            syntax.quotes.split(&record, syntax.separator, 0, usize::MAX, &mut fast);
            syntax.quotes.split_plainly(record.bytes(), syntax.separator, 0, usize::MAX, &mut plain);
            assert_eq!(fast, plain, "{} under {syntax:?}", record.bytes().escape_ascii());
            let mut whole = Vec::new();
            Splitter::Csv(syntax.separator, syntax.quotes).split_whole(&record, reader.is_row_bare(), &mut whole);
            assert!(record.is_empty() || whole == plain, "{} under {syntax:?}", record.bytes().escape_ascii());
            for span in fast {
                assert!(syntax.quotes.cell(&record, syntax.separator, span.clone()).len() <= span.len());
            }
            records.push(record.bytes().to_vec());
        }
        assert_records(&input, &separator, &records);
    }
}

#[test]
fn a_csv_quote_is_seen_after_any_number_of_records_without_one() {
    let mut random = Random::new(15);
    for _ in 0..300 {
        let mut input = b"\n".to_vec();
        for _ in 0..4 {
            input.extend([random.text(600, b"aaa,\n"), random.text(6, b"\"\",\n"), b"\",\n".to_vec()].concat());
        }
        input.extend(b"a\",\n");
        assert_records(&input, &RecordSeparator::Csv(CsvSyntax::STANDARD), &csv_records(&input));
    }
}

#[test]
fn csv_records_end_outside_quotes_in_every_encoding() {
    let mut random = Random::new(12);
    for _ in 0..200 {
        let input = random.joined(60, &[b"a", b"\n", b"\"", b",", "𝄞".as_bytes(), b"twenty bytes of text"]);
        let expected = csv_records(&input);
        let text = String::from_utf8(input).unwrap();
        let marked = format!("\u{feff}{}", text.replace('\n', "\r\n"));
        let little: Vec<u8> = marked.encode_utf16().flat_map(u16::to_le_bytes).collect();
        let big: Vec<u8> = marked.encode_utf16().flat_map(u16::to_be_bytes).collect();
        for saved in [text.as_bytes(), text.replace('\n', "\r").as_bytes(), marked.as_bytes(), &little, &big] {
            assert_records(saved, &RecordSeparator::Csv(CsvSyntax::STANDARD), &expected);
        }
    }
}

/// As `csv_records`, for the fields of one record.
fn csv_fields(mut rest: &[u8]) -> Vec<Vec<u8>> {
    let mut fields = Vec::new();
    loop {
        let (mut field, mut is_quoted) = (Vec::new(), rest.starts_with(b"\""));
        rest = &rest[usize::from(is_quoted)..];
        while let [byte, after @ ..] = rest {
            match (byte, after.first(), is_quoted) {
                (b',', _, false) => break,
                (b'"', None | Some(b','), true) => is_quoted = false,
                (b'"', Some(b'"'), true) => (_, rest) = (field.push(b'"'), after),
                _ => field.push(*byte),
            }
            rest = &rest[1..];
        }
        fields.push(field);
        let [_, after @ ..] = rest else { return fields };
        rest = after;
    }
}

#[test]
fn vector_splitting_agrees_with_plain_loops_however_it_is_resumed() {
    let mut random = Random::new(13);
    let (set, runs, scattered) = (regex("[ ,]"), regex("[ ,]+"), regex("[ ,acegi]+"));
    let near_misses = ["^[ ,]+", "^.", "[ ,]+$", "[ ,]*", "[ ,]{2,}", "[^a]", "[ ,]?", "( )+", ",{1,2}"].map(regex);
    let literals = [", ", "\"\"", "a ", "\",\"", "  "].map(regex);
    for _ in 0..3_000 {
        let other = &near_misses[random.below(near_misses.len())];
        let literal = &literals[random.below(literals.len())];
        let padded = random.joined(50, &[b"a", b" ", b"\t", b"\n", b",", b"\"", b"\"", b"many bytes of one field"]);
        let bytes = &padded[..random.below(padded.len() + 1)];
        let text = Text::new(&padded).slice(0..bytes.len());
        let mut words = pieces(bytes, |byte| b" \t\n".contains(byte));
        words.retain(|word| !word.is_empty());
        for (splitter, expected) in [
            (Splitter::Blanks, words),
            (Splitter::Byte(b','), pieces(bytes, |&byte| byte == b',')),
            (Splitter::from_regex(set.clone()), pieces_between(bytes, &set)),
            (Splitter::from_regex(runs.clone()), pieces_between(bytes, &runs)),
            (Splitter::from_regex(scattered.clone()), pieces_between(bytes, &scattered)),
            (Splitter::Regex(runs.clone()), pieces_between(bytes, &runs)),
            (Splitter::from_regex(other.clone()), pieces_between(bytes, other)),
            (Splitter::from_regex(literal.clone()), pieces_between(bytes, literal)),
            (Splitter::Characters(Encoding::Utf8), bytes.chunks(1).map(<[u8]>::to_vec).collect()),
            (Splitter::Csv(b',', Quotes::Standard), csv_fields(bytes)),
        ] {
            let (mut spans, mut rest) = (Vec::new(), Some(0));
            while let Some(start) = rest {
                rest = splitter.split(&text, start, spans.len() + 1 + random.below(9), &mut spans);
            }
            let fields: Vec<Value> = spans.into_iter().map(|span| splitter.field(&text, span)).collect();
            let expected = if bytes.is_empty() { Vec::new() } else { expected };
            assert!(fields.iter().map(|it| it.as_text().unwrap().bytes()).eq(&expected), "{}", bytes.escape_ascii());
        }
    }
}

#[test]
fn any_table_survives_writing_and_reading() {
    let mut random = Random::new(15);
    let long = [b'x'; 61];
    let pieces: [&[u8]; 13] =
        [b"a", b" ", b",", b"\t", b";", b"\"", b"\"", b"\n", b"\r", b"\0", b"\xef\xbb\xbf", b"\xff\xfe", &long];
    for _ in 0..2_000 {
        let (separator, line_end) = (random.pick(b",\t;"), random.pick(&[&b"\n"[..], b"\r\n"]));
        let style = Style { separator, form: super::table::form::Form { bom: b"", line_end }, ..Style::CSV };
        let (mut file, mut table) = (Vec::new(), Vec::new());
        for _ in 0..random.below(5) {
            let cells: Vec<Vec<u8>> = (0..random.below(5)).map(|_| random.joined(5, &pieces)).collect();
            let mut row = Row::new(style, Vec::new());
            cells.iter().for_each(|cell| row.add(&Text::new(cell)));
            file.extend(row.finish());
            // As in OpenBSD's awk, the reader makes a line feed of CRLF inside quotes too.
            table.push(cells.iter().map(|cell| bstr::ByteSlice::replace(&cell[..], "\r\n", "\n")).collect::<Vec<_>>());
        }
        let (mut reader, mut record) = (Reader::new(io::Cursor::new(file.clone())), Record::default());
        record.set_splitter(Splitter::Csv(separator, Quotes::Standard));
        let mut read = Vec::new();
        while let Some((line, _)) =
            reader.next(&RecordSeparator::Csv(CsvSyntax { separator, ..CsvSyntax::STANDARD })).unwrap()
        {
            let cells = (1..=record.set_row(line, reader.is_row_bare()))
                .map(|number| record.field(number).as_text().unwrap().bytes().to_vec());
            read.push(cells.collect::<Vec<_>>());
        }
        assert_eq!(read, table, "{}", file.escape_ascii());
    }
}

#[test]
fn copying_fields_agrees_with_writing_them_anew_whatever_is_assigned() {
    let mut random = Random::new(16);
    let (format, blank) = (NumberFormat::default(), Text::new(b" "));
    let pieces: [&[u8]; 11] = [
        b"a",
        b",",
        b",",
        b"\"",
        b"\"\"",
        b",\"",
        b"\",",
        b"\n",
        b"\r",
        b"\xef\xbb\xbf",
        b"thirty bytes of one long field",
    ];
    let [mut copied, mut plain] = [(); 2].map(|()| Record::default());
    copied.keep_quotes(true);
    for _ in 0..30_000 {
        let line = Text::new(&random.joined(14, &pieces));
        let edits: Vec<_> =
            (0..random.below(3)).map(|_| (random.below(6), random.one_in(4), random.joined(2, &pieces))).collect();
        for record in [&mut copied, &mut plain] {
            record.set_splitter(Splitter::Csv(b',', Quotes::Standard));
            record.set_line(line.clone());
            for (index, is_count, text) in &edits {
                match is_count {
                    true => record.set_field_count(*index as f64, &blank),
                    false => record.set_field(index + 1, Text::new(text).into(), &blank),
                }
            }
        }
        let [mut fast, mut slow] = [(); 2].map(|()| Row::new(Style::CSV, Vec::new()));
        copied.write(&mut fast, &format);
        plain.write_plainly(&mut slow, &format);
        let expected = slow.finish();
        assert_eq!(fast.finish(), expected, "{} after {edits:?}", line.bytes().escape_ascii());
        assert!(edits.is_empty() || copied.line(&format).bytes() == &expected[..expected.len() - 1]);
    }
}

#[test]
fn a_header_keeps_the_opening_of_its_file_however_it_was_saved() {
    let detector = HeaderDetector {
        wanted: &[b"pairs".to_vec()],
        records: &RecordSeparator::Csv(CsvSyntax::STANDARD),
        fields: &Splitter::Csv(b',', Quotes::Standard),
        outstanding: &[],
        may_lack_names: false,
        syntax: CsvSyntax::STANDARD,
        finds_separator: true,
        line: None,
        is_awaited: false,
        keeps_opening: true,
    };
    let encodings: [fn(&str) -> Vec<u8>; 4] = [
        |text| text.into(),
        |text| format!("\u{feff}{text}").into(),
        |text| format!("\u{feff}{text}").encode_utf16().flat_map(u16::to_le_bytes).collect(),
        |text| format!("\u{feff}{text}").encode_utf16().flat_map(u16::to_be_bytes).collect(),
    ];
    for line_end in ["\n", "\r\n", "\r"] {
        // The title outgrows the buffer.
        let opening = format!("{}\n\n\"espèce;\";Pairs\n", "Census ".repeat(1_000)).replace('\n', line_end);
        for (encode, step) in encodings.into_iter().flat_map(|encode| [(encode, 3), (encode, usize::MAX)]) {
            let mut reader = Reader::new(Trickle(io::Cursor::new(encode(&format!("{opening}tern;3"))), step));
            let header = detector.read_header(&mut reader).unwrap().unwrap();
            assert_eq!((header.opening, header.separator), (opening.clone().into_bytes(), Some(b';')));
            assert_eq!(header.names.in_order(), ["espèce;".as_bytes(), b"Pairs"]);
            assert_eq!((reader.form().bom, reader.form().line_end), (&encode("")[..], line_end.as_bytes()));
            assert_eq!(
                reader
                    .next_row(&RecordSeparator::Csv(CsvSyntax::STANDARD.with_separator(b';')))
                    .unwrap()
                    .unwrap()
                    .0
                    .bytes(),
                b"tern;3"
            );
        }
    }
}

#[test]
fn an_edited_record_behaves_as_a_list_of_its_fields() {
    let (mut random, format) = (Random::new(9), NumberFormat::default());
    let splitters = [Splitter::Blanks, Splitter::Byte(b','), Splitter::Byte(b' ')];
    let mut record = Record::default();
    for _ in 0..5_000 {
        let line = Text::new(&random.joined(30, &[b",", b" ", b"a", b"a", b"longer-than-a-lane"]));
        let mut spans = Vec::new();
        record.splitter().split(&line, 0, usize::MAX, &mut spans);
        let mut fields: Vec<Vec<u8>> = spans.into_iter().map(|span| line.bytes()[span].to_vec()).collect();
        let mut expected = line.bytes().to_vec();
        record.set_line(line);
        for _ in 0..random.below(6) {
            let separator = Text::new(random.pick(&[",", " ", "", "a separator of many bytes"]).as_bytes());
            let number = 1 + random.below(fields.len() + 3);
            match random.below(6) {
                0 => record.set_splitter(splitters[random.below(3)].clone()),
                1 => assert_eq!(record.line(&format).bytes(), expected),
                2 => {
                    let field = record.field(number).into_text(&format);
                    assert_eq!(field.bytes(), fields.get(number - 1).cloned().unwrap_or_default());
                }
                3 => {
                    record.set_field_count((number - 1) as f64, &separator);
                    fields.resize(number - 1, Vec::new());
                    expected = fields.join(separator.bytes());
                }
                _ => {
                    fields.resize(number.max(fields.len()), Vec::new());
                    fields[number - 1] = random.text(20, b"x, ");
                    record.set_field(number, Text::new(&fields[number - 1]).into(), &separator);
                    expected = fields.join(separator.bytes());
                }
            }
        }
        assert_eq!((record.field_count(), record.line(&format).bytes()), (fields.len(), &expected[..]));
    }
}
