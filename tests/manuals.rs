//! Runs the examples of the manual and the README, and checks that the manual is complete.
//!
//! An example is a command after `$ `, continued after `> `, and then its exact output.

mod support;

use std::fs;

use support::{Sandbox, in_project};

fn read(path: &str) -> String {
    fs::read_to_string(in_project(path)).unwrap()
}

fn command_and_output(example: &str) -> (String, &str) {
    let last_line = example.rfind("\n> ").map_or(0, |newline| newline + 1);
    let end = example[last_line..].find('\n').map_or(example.len(), |length| last_line + length);
    (example[..end].replace("\n> ", "\n"), example.get(end + 1..).unwrap_or_default())
}

fn check_examples<'a>(blocks: impl Iterator<Item = &'a str>, least: usize) {
    let mut count = 0;
    for block in blocks {
        let sandbox = Sandbox::new();
        std::os::unix::fs::symlink(in_project("testdata"), sandbox.folder().join("testdata")).unwrap();
        if block.contains("$ parallel") && sandbox.shell("parallel --version | grep -q GNU").status != Some(0) {
            eprintln!("GNU parallel is not installed, so its example is not run");
            continue;
        }
        if block.contains("--jobs=explain") && !cfg!(feature = "parallel") {
            continue;
        }
        if block.contains("--bignum") && !cfg!(feature = "bignum") {
            continue;
        }
        let own_path = String::from_utf8(sandbox.shell("command -v awk").output).unwrap();
        for example in format!("\n{block}").split("\n$ ").skip(1) {
            let (command, expected) = command_and_output(example);
            let outcome = sandbox.shell(&command.replace("/usr/bin/awk", own_path.trim_end()));
            assert_eq!(String::from_utf8_lossy(&outcome.output).trim_end(), expected.trim_end(), "{command}");
            assert_eq!(outcome.errors, "", "{command}");
            count += 1;
        }
    }
    assert!(count >= least, "only {count} examples were found");
}

#[test]
fn the_examples_of_the_manual_print_what_it_says() {
    let manual = (read("man/awk.1") + &read("man/awk-gnu.7") + &read("man/awk-tables.7")).replace("\\e", "\\");
    check_examples(manual.split("\n.Bd ").skip(1).map(|rest| rest.split("\n.Ed").next().unwrap()), 7);
}

#[test]
fn the_examples_of_the_readme_print_what_it_says() {
    let readme = read("README.md");
    check_examples(readme.split("```console").skip(1).map(|rest| rest.split("```").next().unwrap()), 3);
}

#[test]
fn the_manual_has_every_option_of_the_summary() {
    check_options(&read("man/awk.1"), "awk --help");
}

#[test]
fn the_manuals_have_every_option_of_the_gnu_dialect() {
    check_options(&(read("man/awk.1") + &read("man/awk-gnu.7")), "awk --gnu --help");
}

fn check_options(manual: &str, command: &str) {
    let summary = String::from_utf8(Sandbox::new().shell(command).output).unwrap();
    let synopses = summary.lines().filter(|line| line.starts_with("  -")).map(|line| &line[..32]);
    let names: Vec<_> =
        synopses.flat_map(|text| text.split([' ', ',', '['])).filter_map(|it| it.strip_prefix('-')).collect();
    assert!(names.len() > 30);
    for name in names {
        let is_described = [" ", "\n"].iter().any(|end| manual.contains(&format!("Fl {name}{end}")));
        assert!(is_described, "-{name} is not in the manual");
    }
}
