//! A generated table, saved in many ways, reads as the clean one or gives a warning.

use std::cell::Cell;
use std::io::{self, Read};
use std::rc::Rc;

use super::HeaderDetector;
use crate::record::{CsvSyntax, Quotes, Reader, RecordSeparator, Splitter};
use crate::testing::Random;

type Table = Vec<Vec<String>>;

const NAMES: [&str; 9] = ["id", "kind", "total", "sales", "rep name", "Price, EUR", "a;b", "note", "Date"];
const WORDS: [&str; 12] = [
    "tern",
    "Ann Lee",
    "Wu, Bo",
    "",
    "5\" disk",
    "two\nlines",
    "a;b|c",
    "total",
    "the sales rep",
    "#1",
    "n/a",
    "\"x\" y",
];
const NUMBERS: [&str; 5] = ["3", "-0.5", "3,50", "2026-05-01", "1200"];
/// Lines that are plainly no part of a table, though some spell a name.
const PLAIN_TITLES: [&str; 8] = [
    "Census",
    "Sales 2024",
    "Birds of the north coast",
    "",
    "# made by hand, with \"care",
    "##INFO=<ID=DP,Number=1,Description=\"The total depth\">",
    "\"A title, in quotes\"",
    "Sales",
];
/// `~` stands for the separator.
const OTHER_TITLES: [&str; 4] = ["Account~12345", "Total~900~", "Report~Sales", "Birds, by kind"];

fn table(random: &mut Random) -> Table {
    let mut names = NAMES.to_vec();
    let header: Vec<String> =
        (0..2 + random.below(4)).map(|_| names.remove(random.below(names.len())).into()).collect();
    let numeric = random.below(header.len());
    let mut rows = vec![header];
    for _ in 0..2 + random.below(5) {
        let cell = |column| if column == numeric { random.pick(&NUMBERS) } else { random.pick(&WORDS) }.into();
        rows.push((0..rows[0].len()).map(cell).collect());
    }
    rows
}

/// The text of a file, and whether all its titles are plain ones.
fn saved(table: &Table, random: &mut Random) -> (String, bool) {
    let separator = random.pick(&[",", ",", ";", "\t", "|"]);
    let (quotes_all, is_padded) = (random.one_in(3), random.one_in(3));
    let gap =
        if quotes_all && separator != "\t" && random.one_in(3) { format!("{separator} ") } else { separator.into() };
    let (mut lines, mut is_plain) = (Vec::new(), true);
    for _ in 0..random.pick(&[0, 0, 1, 1, 2, 4]) {
        let is_other = random.one_in(6);
        let title = if is_other { random.pick(&OTHER_TITLES) } else { random.pick(&PLAIN_TITLES) };
        let padding = if is_padded && !is_other && !title.starts_with('#') { table[0].len() - 1 } else { 0 };
        lines.push(title.replace('~', separator) + &separator.repeat(padding));
        is_plain &= !is_other;
    }
    for row in table {
        let written = |cell: &String| match quotes_all || cell.contains(separator) || cell.contains(['"', '\n']) {
            true => format!("\"{}\"", cell.replace('"', "\"\"")),
            false => cell.clone(),
        };
        lines.push(row.iter().map(written).collect::<Vec<_>>().join(&gap));
    }
    let line_end = random.pick(&["\n", "\r\n", "\r"]);
    let mark = random.pick(&["", "", "\u{feff}"]);
    (format!("{mark}{}{}", lines.join(line_end), random.pick(&[line_end, line_end, "", "\n"])), is_plain)
}

fn detector<'a>(wanted: &'a [Vec<u8>], records: &'a RecordSeparator, fields: &'a Splitter) -> HeaderDetector<'a> {
    HeaderDetector {
        wanted,
        outstanding: wanted,
        may_lack_names: false,
        records,
        fields,
        syntax: CsvSyntax { quotes: Quotes::Padded, ..CsvSyntax::STANDARD },
        finds_separator: true,
        line: None,
        is_awaited: false,
        keeps_opening: false,
    }
}

/// The header and the rows, as under `-H` alone, and the warnings of the reader.
fn read(text: &str, wanted: &[Vec<u8>]) -> (Table, Vec<String>) {
    let mut reader = Reader::new(io::Cursor::new(text.as_bytes().to_vec()));
    reader.assume_all_at_hand();
    let detector = detector(wanted, &RecordSeparator::Byte(b'\n'), &Splitter::Blanks);
    let header = detector.read_header(&mut reader).unwrap().unwrap();
    let (records, fields) = (detector.records_under(header.separator), detector.fields_under(header.separator));
    let as_string = |cell: &[u8]| String::from_utf8_lossy(cell).into_owned();
    let mut table: Table = vec![header.names.in_order().iter().map(|name| as_string(name)).collect()];
    while let Some(row) = reader.next_row_in_buffer(&records).or_else(|| Some(reader.next_row(&records).unwrap()?.0)) {
        let mut spans = Vec::new();
        fields.split(&row, 0, usize::MAX, &mut spans);
        table.push(spans.into_iter().map(|span| as_string(fields.cell(&row, span).bytes())).collect());
    }
    (table, reader.take_warnings())
}

#[test]
fn a_table_reads_as_the_clean_one_however_it_was_saved_or_gives_a_warning() {
    let mut random = Random::new(25);
    let (mut plain_count, mut warned_count) = (0, 0);
    for _ in 0..4_000 {
        let clean = table(&mut random);
        let wanted: Vec<Vec<u8>> =
            clean[0].iter().filter(|_| random.one_in(3)).map(|name| name.clone().into()).collect();
        let (text, is_plain) = saved(&clean, &mut random);
        let (table, warnings) = read(&text, &wanted);
        // The interpreter warns of a row whose width is not the header's.
        let is_warned = !warnings.is_empty() || table.iter().any(|row| row.len() != table[0].len());
        // With no name to go by, nothing tells a title from a header if it is as wide and has no number.
        if wanted.is_empty() && table[0] == ["Report", "Sales"] {
            continue;
        }
        let names: Vec<_> = wanted.iter().map(|name| name.escape_ascii().to_string()).collect();
        assert!(table == clean || is_warned, "{text:?} with {names:?} is read as {table:?}");
        plain_count += usize::from(is_plain);
        warned_count += usize::from(is_plain && is_warned);
    }
    assert!(200 * warned_count < plain_count, "{warned_count} of {plain_count} with plain titles give a warning");
}

#[test]
fn a_row_of_data_or_a_footer_that_spells_a_name_is_never_the_header_in_silence() {
    let mut random = Random::new(26);
    for _ in 0..3_000 {
        let mut clean = table(&mut random);
        if random.one_in(2) {
            let width = 1 + random.below(clean[0].len() + 1);
            clean.push(["Sum", "7", "", "x", "", ""][..width].iter().map(|&cell| cell.into()).collect());
        } else {
            let (row, column) = (1 + random.below(clean.len() - 1), random.below(clean[0].len()));
            clean[row][column] = random.pick(&["sum", "the sum of it"]).into();
        }
        let (text, _) = saved(&clean, &mut random);
        let (table, warnings) = read(&text, &[b"sum".to_vec()]);
        let is_taken = table[0].iter().any(|name| name.eq_ignore_ascii_case("sum"));
        assert!(!is_taken || !warnings.is_empty(), "{text:?} is read as {table:?}");
    }
}

/// Gives one line to each read, as a slow writer does, and counts them.
struct Lines(Vec<String>, Rc<Cell<usize>>);

impl Read for Lines {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let line = self.0.get(self.1.replace(self.1.get() + 1)).map_or("", String::as_str);
        line.as_bytes().read(buffer)
    }
}

#[test]
fn no_more_than_one_row_below_the_header_is_waited_for() {
    for (opening, row) in [
        ("kind,pairs\n", "tern,3\n"),
        ("kind,pairs\n", "Wu, Bo,x\n"),
        ("Census 2026\n\nkind;pairs\n", "tern;3,5\n"),
        ("##a\n##b=<c,d>\n#kind\tpairs\n", "tern\t3\n"),
        ("kind pairs\n", "tern 3\n"),
        ("PID pairs CMD\n", "41 p0 sh -c a,b\n"),
        ("pairs\n", "3\n"),
        ("pairs\n", "many\n"),
    ] {
        for wanted in [&[][..], &[b"pairs".to_vec()]] {
            let lines = opening.split_inclusive('\n').chain([row; 200]).map(String::from).collect();
            let count = Rc::new(Cell::new(0));
            let mut reader = Reader::new(Lines(lines, count.clone()));
            let detector = detector(wanted, &RecordSeparator::Byte(b'\n'), &Splitter::Blanks);
            assert!(detector.read_header(&mut reader).unwrap().unwrap().names.holds(b"pairs"), "{opening:?}");
            assert!(count.get() <= opening.lines().count() + 1, "{opening:?}: {} lines", count.get());
        }
    }
}

#[test]
fn comments_that_are_not_kept_take_no_memory() {
    let comments = "##contig=<ID=c1,length=9>\n".repeat(20_000);
    for keeps_opening in [false, true] {
        let mut reader = Reader::new(io::Cursor::new(format!("{comments}#CHROM\tPOS\nc1\t5\n")));
        let detector = detector(&[], &RecordSeparator::Byte(b'\n'), &Splitter::Blanks);
        let header = HeaderDetector { keeps_opening, ..detector }.read_header(&mut reader).unwrap().unwrap();
        assert_eq!(header.row, b"#CHROM\tPOS");
        assert!(if keeps_opening {
            header.opening[..header.start] == *comments.as_bytes()
        } else {
            header.start < 30_000
        });
    }
}
