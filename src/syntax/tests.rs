//! A printed program parses back to the same tree, and a listing keeps its comments too.

use super::ast::Program;
use super::{Original, Spelling, parse, print, print_like};
use crate::dialect::Dialect;
use crate::sys::stack::with_ample_stack;
use crate::testing::Random;

/// In these templates `E` stands for an expression, `T` for a target and `S` for a statement.
/// They are joined without parentheses, so precedence decides what the text means, if anything.
const TARGETS: &[&str] = &["x", "y", "a[E]", "a[E, E]", "$E", "$1", "NF", "a[E][E]", "n::x", "awk::y"];
const LEAVES: &[&str] = &[
    "1",
    "0.5",
    "1e300",
    "1e999",
    "0x1f",
    "x",
    "\"\"",
    r#""a\n\"\\\1é""#,
    "_\"t\"",
    "/=/",
    r"/[/]\//",
    "length",
    "@/#{/",
    "\"#\"",
];
const EXPRESSIONS: &[&str] = &[
    "T",
    "T = E",
    "T += E",
    "T **= E",
    "T++",
    "-- T",
    "- E",
    "+ E",
    "! E",
    "(E)",
    "(E)",
    "E + E",
    "E - E",
    "E * E",
    "E / E",
    "E % E",
    "E ^ E",
    "E E",
    "E < E",
    "E > E",
    "E != E",
    "E ~ E",
    "E !~ E",
    "E in a",
    "(E, E) in a",
    "E && E",
    "E ||\nE",
    "E ? E : E",
    "f(E, E)",
    "f()",
    "@x(E)",
    "n::f(E)",
    "E in a[E]",
    "f(E,\nE)",
    "length (E)",
    "or (E, E)",
    "getline",
    "getline T",
    "getline T < E",
    "E | getline",
    "E |& getline T",
];
const STATEMENTS: &[&str] = &[
    "E;",
    "E\n",
    "print;",
    "print E, E;",
    "print (E, E) > E;",
    "printf E >> E;",
    "print E | E;",
    "print(E) |& E;",
    "{ S S }",
    "{}",
    "if (E) S",
    "if (E) S else S",
    "if (E) ;",
    "while (E) S",
    "do S while (E);",
    "for (;;) break;",
    "for (E; E; E) S",
    "for (delete a;; print) continue;",
    "for (x in a) S",
    "delete a[E];",
    "delete a[E][E, E];",
    "for (x in a[E]) S",
    "switch (E) {\ncase 1: S case -2: case \"a\":\nS break\ndefault: S }",
    "switch (E)\n{ case /#/: S case @/b/:\n}",
    "switch (E) {}",
    "{\n\nS\n}\n",
    "exit;",
    "exit E;",
    "next;",
    "nextfile;",
];
const ITEMS: &[&str] = &[
    "begin { S }",
    "{ S S }",
    "E\n",
    "E, E { S }",
    "E { S }",
    "func f(x, y) { S return E }",
    "function g() {}",
    "beginfile { S }",
    "endfile { S }",
    "@namespace \"n\"\nfunction f(x) { S }\n@namespace \"awk\"\nE\n",
    "@include \"a\"\nE\n\n{ S }\n",
];

fn expand(template: &str, depth: usize, random: &mut Random) -> String {
    let mut part = |choices: &[&str], leaves: &[&str]| {
        if depth == 0 { random.pick(leaves).to_owned() } else { expand(random.pick(choices), depth - 1, random) }
    };
    let pieces = template.chars().map(|character| match character {
        'E' => part(if depth.is_multiple_of(2) { EXPRESSIONS } else { &["E", "x", "2"] }, LEAVES),
        'T' => part(TARGETS, &["x"]),
        'S' => part(STATEMENTS, &["x++;"]),
        _ => character.to_string(),
    });
    pieces.collect::<String>()
}

fn generate(random: &mut Random) -> String {
    let text = expand(random.pick(ITEMS), random.below(7), random);
    text.replace("beginfile", "BEGINFILE").replace("endfile", "ENDFILE").replace("begin", "BEGIN")
}

fn parsed(text: &[u8]) -> Option<Program> {
    let vocabulary = |name: &str| match name {
        "length" => Some(Spelling::Reserved),
        _ => (name == "or").then_some(Spelling::Spaced),
    };
    parse(text, Dialect::GAWK, &vocabulary).ok()
}

/// The ids of names go too, as their numbering depends on the spelling.
fn without_positions(program: &Program) -> String {
    let text = format!("{:?}", program.items).replace(" id: ", "Position(");
    text.split("Position(").map(|piece| piece.trim_start_matches(|it: char| it.is_ascii_digit())).collect()
}

#[test]
fn a_printed_program_parses_back_to_the_same_tree() {
    with_ample_stack(|| {
        let mut random = Random::new(14);
        let mut valid = 0;
        for _ in 0..20_000 {
            let text = generate(&mut random);
            let Some(program) = parsed(text.as_bytes()) else { continue };
            let printed = print(&program);
            let context = format!("{text}\nprinted as\n{}", String::from_utf8_lossy(&printed));
            assert_eq!(
                parsed(&printed).as_ref().map(without_positions),
                Some(without_positions(&program)),
                "{context}"
            );
            valid += 1;
        }
        assert!(valid > 10_000, "only {valid} programs were valid");
    });
}

#[test]
fn a_listing_is_the_same_program_with_the_same_comments() {
    with_ample_stack(|| {
        let comments = |text: &str| -> Vec<String> {
            text.lines().filter_map(|line| Some(line.split_once("# note")?.1.to_owned())).collect()
        };
        let mut random = Random::new(15);
        let mut valid = 0;
        for _ in 0..10_000 {
            let mut text = String::new();
            for (number, line) in generate(&mut random).lines().enumerate() {
                let comment = if random.below(3) > 0 { format!("# note {number} \" / }}") } else { String::new() };
                text += &format!("{line}{comment}\n");
            }
            let Some(program) = parsed(text.as_bytes()) else { continue };
            let original = Original::new(&program, text.as_bytes(), &[0], Dialect::GAWK).unwrap();
            let printed = print_like(&program, original);
            let listing = String::from_utf8_lossy(&printed);
            let context = format!("{text}\nlisted as\n{listing}");
            let again = parsed(&printed).unwrap_or_else(|| panic!("{context}"));
            assert_eq!(without_positions(&again), without_positions(&program), "{context}");
            assert_eq!(again.includes.len(), program.includes.len(), "{context}");
            assert_eq!(comments(&listing), comments(&text), "{context}");
            valid += 1;
        }
        assert!(valid > 5_000, "only {valid} programs were valid");
    });
}
