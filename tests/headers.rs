//! A header that is written describes the rows below it: random programs change the columns of random tables, and what
//! they write is read back by name and held against a model.

mod support;

use std::fs;

use dovekie::testing::Random;
use support::{AWK, Sandbox};

const TRIALS: u64 = 150;
/// Each name and each value is made of these, with a number that sets it apart.
const PIECES: [&str; 9] = ["a", "Bc", "é", " x", ",", ";", "\"", "\t", "\n"];

/// The rows, each with a cell for every name.
#[derive(Clone)]
struct Table {
    names: Vec<String>,
    rows: Vec<Vec<String>>,
}

/// Where the program's rows go.
#[derive(Clone, Copy, Debug, PartialEq)]
enum Output {
    /// `--keep-header` alone.
    Kept,
    KeptInStyle,
    Setting,
    InPlace,
    InPlaceInStyle,
    /// `print > name`, with a file for each value of the first column.
    Files,
    /// The same with `>>`, and `close` after each row.
    AppendedFiles,
}

/// A program, and the table that it is to write.
struct Trial {
    random: Random,
    /// The first column holds 0 or 1, for conditions. It is `key` in the program.
    input: Table,
    expected: Table,
    /// For each expected row, that value.
    keys: Vec<String>,
    statements: Vec<String>,
    last_number: usize,
}

fn literal(text: &str) -> String {
    format!("\"{}\"", text.replace('"', "\\\"").replace('\n', "\\n"))
}

impl Table {
    fn to_csv(&self, separator: char, line_end: &str, random: &mut Random) -> String {
        let mut text = String::new();
        for row in [&self.names].into_iter().chain(&self.rows) {
            let mut cells = Vec::new();
            for cell in row {
                let is_quoted = cell.contains([separator, '"', '\n']) || random.one_in(4);
                cells.push(if is_quoted { format!("\"{}\"", cell.replace('"', "\"\"")) } else { cell.clone() });
            }
            text += &(cells.join(&separator.to_string()) + line_end);
        }
        text
    }

    fn pick(&self, columns: &[usize]) -> Self {
        let pick = |row: &Vec<String>| columns.iter().map(|&column| row[column].clone()).collect();
        Self { names: pick(&self.names), rows: self.rows.iter().map(pick).collect() }
    }
}

impl Trial {
    fn new(seed: u64) -> Self {
        let empty = Table { names: vec!["key".to_owned()], rows: Vec::new() };
        let (random, statements) = (Random::new(seed), vec!["key = $1".to_owned()]);
        let mut trial =
            Self { random, input: empty.clone(), expected: empty, keys: Vec::new(), statements, last_number: 0 };
        for _ in 0..1 + trial.random.below(4) {
            let name = trial.new_text();
            trial.input.names.push(name);
        }
        for _ in 0..trial.random.pick(&[0, 1, 2, 5, 5, 5, 9, 3000]) {
            trial.keys.push(trial.random.below(2).to_string());
            let mut row = vec![trial.keys.last().unwrap().clone()];
            while row.len() < trial.input.names.len() {
                row.push(if trial.random.one_in(6) { String::new() } else { trial.new_text() });
            }
            trial.input.rows.push(row);
        }
        trial.expected = trial.input.clone();
        trial
    }

    fn new_text(&mut self) -> String {
        self.last_number += 1;
        let middle: String = (0..self.random.below(3)).map(|_| self.random.pick(&PIECES)).collect();
        format!("t{middle}{}", self.last_number)
    }

    fn any_column(&mut self) -> (usize, String) {
        let column = self.random.below(self.expected.names.len());
        (column, format!("@{}", literal(&self.expected.names[column])))
    }

    /// Adds a column, or assigns to one, in every record or only in some.
    fn assign(&mut self, is_new: bool) {
        let (source, source_text) = self.any_column();
        let (mut column, mut target) = self.any_column();
        if is_new {
            let name = self.new_text();
            (column, target) = (self.expected.names.len(), format!("@{}", literal(&name)));
            self.expected.names.push(name);
            self.expected.rows.iter_mut().for_each(|row| row.push(String::new()));
        }
        let (suffix, is_conditional) = (self.new_text(), self.random.one_in(2));
        for (row, key) in self.expected.rows.iter_mut().zip(&self.keys) {
            if !is_conditional || key == "1" {
                row[column] = format!("{}{suffix}", row[source]);
            }
        }
        let condition = if is_conditional { "if (key) " } else { "" };
        self.statements.push(format!("{condition}{target} = {source_text} {}", literal(&suffix)));
    }

    fn delete(&mut self) {
        let (column, text) = self.any_column();
        if self.expected.names.len() > 2 {
            let others: Vec<_> = (0..self.expected.names.len()).filter(|&other| other != column).collect();
            self.expected = self.expected.pick(&others);
            self.statements.push(format!("delete {text}"));
        }
    }

    fn filter(&mut self) {
        let mut keys = self.keys.iter();
        self.expected.rows.retain(|_| keys.next().unwrap() == "1");
        self.keys.retain(|key| key == "1");
        self.statements.push("if (!key) next".to_owned());
    }

    /// The items of a `print` of some of the columns, in another order.
    fn reorder(&mut self) -> String {
        let mut left: Vec<_> = (0..self.expected.names.len()).collect();
        let count = 2 + self.random.below(left.len() - 1);
        let columns: Vec<_> = (0..count).map(|_| left.swap_remove(self.random.below(left.len()))).collect();
        self.expected = self.expected.pick(&columns);
        self.expected.names.iter().map(|name| format!("@{}", literal(name))).collect::<Vec<_>>().join(", ")
    }

    fn program(&mut self, output: Output) -> String {
        for _ in 0..self.random.below(6) {
            match self.random.below(6) {
                0 | 1 => self.assign(true),
                2 => self.assign(false),
                3 | 4 => self.delete(),
                _ => self.filter(),
            }
        }
        // Without `-o`, only the whole record is CSV.
        let has_style = !matches!(output, Output::Kept | Output::InPlace);
        let items = if has_style && self.random.one_in(2) { self.reorder() } else { String::new() };
        let mut begin = String::new();
        if self.random.one_in(3) {
            let (column, new) = (self.random.below(self.expected.names.len()), self.new_text());
            begin = format!("OFIELDS[{}] = {}", literal(&self.expected.names[column]), literal(&new));
            self.expected.names[column] = new;
        }
        let redirection = match output {
            Output::Files => " > (\"out\" key)",
            Output::AppendedFiles => " >> (\"out\" key); close(\"out\" key)",
            _ => "",
        };
        format!("BEGIN {{ {begin} }} {{ {}; print {items}{redirection} }}", self.statements.join("; "))
    }
}

/// Runs awk, which must succeed in silence, and returns what it prints. Only a cell of TSV that holds both a tab and a
/// line end may get its warning, since it looks like rows that a stray quote has taken in.
fn awk(sandbox: &Sandbox, arguments: &[&str], context: &str) -> String {
    let outcome = sandbox.run(sandbox.command(AWK).args(arguments));
    let is_unexpected = |line: &&str| !(arguments[0] == "--csv=\t" && line.contains("takes in a tab and a line end"));
    assert_eq!((outcome.status, outcome.errors.lines().find(is_unexpected)), (Some(0), None), "{context}");
    String::from_utf8(outcome.output).unwrap()
}

/// Reads a file by the names of its columns, and checks their order too.
fn check(sandbox: &Sandbox, file: &str, separator: char, expected: &Table, context: &str) {
    let cells: String = expected.names.iter().map(|name| format!("@{} \"|\" ", literal(name))).collect();
    let program = format!(r#"{{ print {cells} NF }} END {{ for (i = 1; i in FIELDS; i++) print FIELDS[i] }}"#);
    let mut wanted = String::new();
    // A row whose cells are all blank is no record.
    for row in expected.rows.iter().filter(|row| row.iter().any(|cell| !cell.is_empty())) {
        wanted += &format!("{}|{}\n", row.join("|"), row.len());
    }
    wanted += &(expected.names.join("\n") + "\n");
    assert_eq!(awk(sandbox, &[&format!("--csv={separator}"), "-H", &program, file], context), wanted, "{context}");
}

fn run_trial(seed: u64) {
    use Output::{AppendedFiles, Files, InPlace, InPlaceInStyle, Kept, KeptInStyle, Setting};
    let (sandbox, mut trial) = (Sandbox::new(), Trial::new(seed));
    let output = trial.random.pick(&[Kept, KeptInStyle, Setting, InPlace, InPlaceInStyle, Files, AppendedFiles]);
    let (separator, line_end) = (trial.random.pick(&[',', ';', '\t']), trial.random.pick(&["\n", "\r\n"]));
    fs::write(sandbox.folder().join("in"), trial.input.to_csv(separator, line_end, &mut trial.random)).unwrap();
    let new_separator = if matches!(output, Kept | InPlace) { separator } else { trial.random.pick(&[separator, '|']) };
    let style = format!("csv separator={new_separator} {}", trial.random.pick(&["", "", "crlf", "quote=all"]));
    let (with_header, reading, program) =
        (format!("{style} header"), format!("--csv={separator}"), trial.program(output));
    let options: &[&str] = match output {
        Kept => &["--keep-header"],
        KeptInStyle => &["--keep-header", "-o", &style],
        InPlace => &["-H", "--in-place"],
        InPlaceInStyle => &["-H", "--in-place", "-o", &style],
        Setting | Files | AppendedFiles => &["-H", "-o", &with_header],
    };
    let context = format!("seed {seed}: {reading} {options:?} {program}");
    let printed = awk(&sandbox, &[&[&*reading], options, &[&program, "in"]].concat(), &context);
    if matches!(output, Kept | KeptInStyle | Setting) {
        fs::write(sandbox.folder().join("out"), printed).unwrap();
        return check(&sandbox, "out", new_separator, &trial.expected, &context);
    }
    assert_eq!(printed, "", "{context}");
    if matches!(output, InPlace | InPlaceInStyle) {
        return check(&sandbox, "in", new_separator, &trial.expected, &context);
    }
    for key in ["0", "1"] {
        let (mut part, mut keys) = (trial.expected.clone(), trial.keys.iter());
        part.rows.retain(|_| keys.next().unwrap() == key);
        if !part.rows.is_empty() {
            check(&sandbox, &format!("out{key}"), new_separator, &part, &context);
        }
    }
}

#[test]
fn what_is_written_reads_back_by_name() {
    for seed in 0..TRIALS {
        run_trial(seed);
    }
}
